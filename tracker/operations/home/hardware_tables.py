"""Adds imported rotators and radios to tracker.toml, switched off."""

import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tracker.app import App
from tracker.errors import TrackerError
from tracker.files.document import Document, load_document
from tracker.files.toml_tables import toml_tables
from tracker.settings import check_table
from tracker.settings.hardware import RadioSettings, RotatorSettings

_MODELS = {"rotators": RotatorSettings, "radios": RadioSettings}
_ADVICE = {
    "rotators": "Check the ranges, add the two speeds, and look at `tracker pointing`.",
    "radios": "Check that it is still at this address.",
}


def add_disabled_table(app: App, kind: str, table: Mapping[str, Any]) -> bool:
    """Append a switched-off table to tracker.toml. Return False if its name is there already.

    A profile lists every device that was ever tried, at addresses that may now be another's, so
    none may move until its owner has looked.
    """
    path = app.settings_path
    text = load_document(path).text if path.exists() else ""
    present = toml_tables(Document(str(path), text)).get(kind, ())
    if any(other.get("name") == table["name"] for other in present):
        return False
    table = {"enabled": False, **table}
    check_table(Path(kind) / str(table["name"]), kind, _MODELS[kind], table)
    lines = [f"[[{kind}]]", f"# Imported. {_ADVICE[kind]} Then enable it."]
    lines += [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in table.items()]
    text = "\n".join([*filter(None, [text.strip() and text.rstrip() + "\n"]), *lines, ""])
    try:
        toml_tables(Document(str(path), text))
    except TrackerError as error:
        raise TrackerError(f"it cannot be added to {error}") from None
    _replace_file(path.resolve(), text)
    return True


def _replace_file(path: Path, text: str) -> None:
    """Replace a file whole or not at all, so that a full disk spoils nothing.

    It may hold secrets, so its permissions carry over.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.new")
    try:
        draft.touch()
        if path.exists():
            shutil.copymode(path, draft)
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
