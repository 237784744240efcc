"""The install check runs pip's command for real. These cover the other installers."""

import shlex
import sys

import pytest

from tracker.kit import install_command

METADATA = """\
Name: club
Version: 1
Requires-Dist: numpy
Requires-Dist: first[binary]>=2; extra == "radio"
Requires-Dist: second; python_version >= "3" and extra == 'radio'
Requires-Dist: third; extra == "radios"
"""


@pytest.fixture
def environment(write, tmp_path, monkeypatch):
    write(METADATA, "club/club-1.dist-info/METADATA")
    monkeypatch.syspath_prepend(tmp_path / "club")
    monkeypatch.setattr(sys, "prefix", str(tmp_path / "club"))
    monkeypatch.setattr(sys, "executable", "/a folder/python")


@pytest.mark.parametrize(
    ("file", "text", "installer"),
    [
        ("club-1.dist-info/INSTALLER", "pip\n", ["/a folder/python", "-m", "pip", "install"]),
        (
            "club-1.dist-info/INSTALLER",
            "uv",
            ["uv", "pip", "install", "--python", "/a folder/python"],
        ),
        ("pipx_metadata.json", "{}", ["pipx", "inject", "club"]),
    ],
)
def test_it_names_what_the_extra_needs_and_nothing_else(environment, write, file, text, installer):
    write(text, f"club/{file}")
    assert shlex.split(install_command("radio", "club")) == [
        *installer,
        "first[binary]>=2",
        "second",
    ]


def test_an_unknown_extra_is_an_error():
    with pytest.raises(LookupError, match="no extra named 'plots'"):
        install_command("plots")
