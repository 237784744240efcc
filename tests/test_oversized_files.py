"""Floods and deep nesting are refused by name, in a process that has little memory to spare."""

import gzip
import json
import subprocess
import sys

import pytest

from tracker import TrackerError
from tracker.files import json_records as json_module
from tracker.kit import Document, Rejected, json_records

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap is measured in /proc")

# The files are read within 400 MB more than the imports took.
CAPPED = """
import json, resource, sys
from pathlib import Path
from tracker import TrackerError, read_elements, read_stations
from tracker.app import App

App(Path(sys.argv[1])).settings
size = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + 400_000_000,) * 2)
readers = {
    ".orbits": read_elements,
    ".stations": read_stations,
    ".settings": lambda home: App(home).settings,
    ".shortcut": lambda home: App(home).stale_days,
}
errors = {}
for path in Path(sys.argv[1]).iterdir():
    try:
        readers[path.suffix](path)
    except TrackerError as error:
        errors[path.name] = str(error)
print(json.dumps(errors))
"""
MILLION = 1_000_000
HEADER = "name,lat,lon,EPOCH,MEAN_MOTION\n"
# Each is a start, a part to repeat, how often, and the cause that must be named.
FILES = {
    "zipped.orbits": ('{"a":[', "{},", 8 * MILLION, "200 times its size"),
    "objects.orbits": ('{"a":[', "{},", 8 * MILLION, "2,000,000 values"),
    "features.stations": ('{"features":[', "[],", 8 * MILLION, "2,000,000 values"),
    "records.orbits": ("[", '{"a":1},', MILLION, "holds no element set"),
    "records.stations": ("[", '{"a":1},', MILLION, "50,000 bad records"),
    "tags.orbits": ("<omm>", "<a>", 16 * MILLION, "15,000,000 tags"),
    "deep.orbits": ("<omm>", "<a>", MILLION, "32 levels"),
    "flat.orbits": ("<opm>", "<a>1</a>", MILLION, "100,000 elements"),
    "names.orbits": ("<omm>", "".join(f"<a{k}/>" for k in range(11_000)), 1, "10,000 different"),
    "tag.orbits": ("<omm ", 'a="" ', MILLION, "1,000,000 characters"),
    "omms.orbits": ("<ndm><omm></omm>", "<omm/>", MILLION, "holds no element set"),
    "wide.orbits": (HEADER, "ab,", 10 * MILLION, "line 2 is over the limit"),
    "cells.stations": (HEADER, "," * 99 + "\n", 300_000, "25,000,000 cells"),
    "lines.orbits": ("CCSDS_OPM_VERS = 2\n", "A = 1\n", MILLION, "100,000 lines"),
    "row.orbits": ("CCSDS_OEM_VERS = 2\n", "12 ", 10 * MILLION, "line 2 is over the limit"),
    "returns.orbits": ("", "ab\r\r", 5 * MILLION, "4,000,000 lines"),
    "spaces.orbits": ("", "ab\xa0", 8 * MILLION, "holds no element set"),
}
SETTINGS = {
    "arrays": ("a = " + "[" * 5000, "nested too deeply"),
    "closed": ("a = " + "[" * 40 + "]" * 40, "nested too deeply"),
    "tables": ("a = " + "{a=" * 5000, "nested too deeply"),
    "key": ("a." * 100_000 + "a = 1", "nested too deeply"),
    "heading": ("[" + '"a" . ' * 100_000 + "a]", "nested too deeply"),
    "number": ("a = " + "1" * 5000, "too long"),
    "long": ("a = [" + "{}," * MILLION + "]", "1,000,000 characters"),
}


def test_each_is_refused_with_its_cause(write, tmp_path):
    causes = {}
    for name, (start, part, count, cause) in FILES.items():
        causes[name] = cause
        data = (start + part * count).encode()
        write(gzip.compress(data) if name.startswith("zipped") else data, f"in/{name}")
    for name, (text, cause) in SETTINGS.items():
        for way in ("settings", "shortcut"):
            write(text, f"in/{name}.{way}/tracker.toml")
            causes[f"{name}.{way}"] = cause
    command = [sys.executable, "-c", CAPPED, tmp_path / "in"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    errors = json.loads(result.stdout)
    assert {name: errors.get(name) for name in causes if causes[name] not in errors[name]} == {}
    assert "MemoryError" not in result.stdout


def test_json_is_the_same_wherever_its_windows_end(monkeypatch):
    monkeypatch.setattr(json_module, "MAX_RECORD_VALUES", 12)
    records = [{"a": [k, 1.5e-7, None, True], "b": "x, y" + "z" * k} for k in range(40)]
    text = ",\n".join(map(json.dumps, records))
    for step in range(1, 30):
        monkeypatch.setattr(json_module, "_STEP_CHARACTERS", step)
        *found, damage = json_records(Document("a", f'[{text},\n{{"a":\noops{" " * 40}}},{text}]'))
        assert [(line, record) for line, record, _ in found] == list(enumerate(records, start=1))
        assert isinstance(damage, Rejected) and damage.line == 42
    with pytest.raises(TrackerError, match="line 41 is over the limit"):
        list(json_records(Document("a", f"{text}\n{json.dumps({'a': [0] * 99})}")))
