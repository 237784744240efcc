"""Reads SpaceX's separation sheet: a YAML file with each payload's Earth-fixed state."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from textwrap import dedent
from typing import TYPE_CHECKING

import numpy as np

from tracker.kit import (
    Document,
    Floats,
    Rejected,
    StateVector,
    TrackerError,
    clean_name,
    parse_number,
    parse_time,
    teme_to_gcrf,
    warn,
)
from tracker.kit.frames import itrf_to_teme

if TYPE_CHECKING:
    from yaml import Node

MAX_CHARACTERS = 500_000  # That is room for a thousand payloads.
_LIST = re.compile(r"^[ \t]*deployments[ \t]*:", re.MULTILINE | re.IGNORECASE)
_BALLISTIC = "ballistic_coef_kg_per_m2"


def is_sheet(document: Document) -> bool:
    """Recognise a sheet by its list of deployments."""
    return bool(_LIST.search(document.head))


def read_sheet(document: Document) -> Iterator[StateVector | Rejected]:
    """Yield the state of each deployment, marked as its satellite's separation."""
    # YAML forbids tabs, but an editor may have put them for its indents.
    document, names = replace(document, text=document.text.replace("\t", "  ")), set()
    for node in _deployments(document):
        try:
            state = _state(document, node)
            if state.name in names:
                raise TrackerError(f"{state.name} is on the sheet twice")
            names.add(state.name)
            yield state
        except TrackerError as error:
            yield Rejected(node.start_mark.line + 1, str(error))


def _deployments(document: Document) -> list["Node"]:
    import yaml

    if len(document.text) > MAX_CHARACTERS:
        raise TrackerError(f"a separation sheet is over the limit of {MAX_CHARACTERS:,} characters")
    # The nodes keep every value as text and know their lines.
    try:
        sheet = yaml.compose(document.text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f" at line {mark.line + 1}" if mark else ""
        raise TrackerError(f"this separation sheet is not sound YAML{where}") from None
    listed = _fields(sheet).get("deployments")
    if not isinstance(listed, yaml.SequenceNode):
        raise TrackerError("this separation sheet lists no deployments")
    return list(listed.value)


def _state(document: Document, node: "Node") -> StateVector:
    fields = _fields(node)
    if not (name := clean_name(_text(_required(fields, "name"), "name"))):
        raise TrackerError("the deployment has no name")
    epoch = parse_time(_text(_required(fields, "date"), "date"))
    time_s = np.array([epoch.timestamp()])
    # The sheet's velocity is relative to the turning Earth.
    r_itrf_km, v_itrf_km_s = (_vector(fields, key) / 1000 for key in ("r_ecef_m", "v_ecef_m_per_s"))
    r_km, v_km_s = teme_to_gcrf(time_s, *itrf_to_teme(time_s, r_itrf_km, v_itrf_km_s))
    start, end = node.start_mark, node.end_mark
    return StateVector(
        epoch=epoch,
        name=name,
        original=dedent(" " * start.column + document.text[start.index : end.index]).strip(),
        r_gcrf_km=tuple(r_km[0].tolist()),
        v_gcrf_km_s=tuple(v_km_s[0].tolist()),
        ballistic_m2_kg=_ballistic_m2_kg(document, fields.get(_BALLISTIC)),
        is_separation=True,
    )


def _ballistic_m2_kg(document: Document, node: "Node | None") -> float | None:
    if node is None or not (text := _text(node, _BALLISTIC)):
        return None
    if node.end_mark.index == len(document.text):
        where = f"{document.name}:{node.end_mark.line + 1}"
        warn(f"{where}: the file ends in {text[:40]} with no line break: check that it is whole")
    kg_m2 = parse_number(text, _BALLISTIC)
    return 1 / kg_m2 if kg_m2 else None  # Zero stands for unknown.


def _fields(node: "Node | None") -> dict[str, "Node"]:
    import yaml

    fields = {}
    for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
        if (name := _text(key, "a key").lower()) in fields:
            raise TrackerError(f"{name} is given twice")
        fields[name] = value
    return fields


def _required(fields: Mapping[str, "Node"], key: str) -> "Node":
    if key not in fields:
        raise TrackerError(f"the deployment has no {key}")
    return fields[key]


def _text(node: "Node", what: str) -> str:
    if not isinstance(node.value, str):
        raise TrackerError(f"{what} must be a single value")
    return node.value


def _vector(fields: Mapping[str, "Node"], key: str) -> Floats:
    import yaml

    node = _required(fields, key)
    if not isinstance(node, yaml.SequenceNode) or len(node.value) != 3:
        raise TrackerError(f"{key} must be a list of three numbers")
    return np.array([[parse_number(_text(part, key), key) for part in node.value]])
