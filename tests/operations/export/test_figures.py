import sys
from xml.etree import ElementTree

import pytest

from tracker import TrackerError
from tracker.operations.export.plots.figures import figure, picture_path


def test_a_name_stays_text(tmp_path):
    name = r"$\nonsense{$ <b> ひとみ"
    for file in ("a.svg", "a.PNG"):
        with figure(tmp_path / file) as drawing:
            drawing.add_subplot().set_title(name)
    assert name in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()
    assert (tmp_path / "a.PNG").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("name", "why"), [("a.jpg", ".png or .svg"), ("no/a.png", "no folder")])
def test_a_bad_path_is_refused_before_any_work(tmp_path, name, why):
    with pytest.raises(TrackerError, match=why):
        picture_path(str(tmp_path / name))


def test_without_matplotlib_the_install_command_is_given(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(TrackerError, match=r"pip install .*matplotlib"), figure(tmp_path / "a.png"):
        pass
