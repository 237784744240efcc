"""tracker.toml: the core's tables, and the checking of the plugins' own."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, PydanticSchemaGenerationError, TypeAdapter, ValidationError

from tracker.errors import TrackerError
from tracker.files.document import Document, load_document
from tracker.files.toml_tables import toml_tables
from tracker.settings.base import SettingsTable as SettingsTable
from tracker.settings.hardware import Radios, Rotators
from tracker.settings.plan import PlanSettings
from tracker.settings.reception import ReceptionSettings, Recorders
from tracker.sky.earth.time import STALE_DAYS

log = logging.getLogger(__name__)


class ElementSettings(SettingsTable):
    """The table `[elements]`: when elements count as stale."""

    stale_days: float = Field(
        default=STALE_DAYS,
        gt=0,
        description="Warn when elements are used further than this from their epoch, measured "
        "midway through their use.",
    )
    stale_error_s: float | None = Field(
        default=None,
        gt=0,
        description="For `elements.stale` and `status`, count elements as stale once their timing"
        " error is over this. Where that is unknown, `stale_days` still decides.",
    )


class DaemonSettings(SettingsTable):
    """The table `[daemon]`: how far it looks ahead, what it keeps, and its log."""

    days_ahead: int = Field(
        default=7,
        ge=1,
        le=60,
        description="Whole days of passes to keep stored, beyond today in UTC.",
    )
    upcoming_lead_s: float = Field(
        default=300.0,
        ge=0,
        le=86_400,
        description="How long before AOS the event `pass.upcoming` comes.",
    )
    receiver_timeout_s: float = Field(
        default=60.0,
        gt=0,
        le=86_400,
        description="A call to a notifier or a plugin counts as failed after this. A notifier's "
        "own `timeout_s` is added.",
    )
    keep_days: float = Field(
        default=30.0,
        ge=2,
        le=36_500,
        description="Older passes and events are deleted, delivered or not.",
    )
    keep_elements_days: float | None = Field(
        default=None,
        ge=2,
        le=36_500,
        description="Delete orbits that their sources had replaced by this many days ago. An "
        "ephemeris must also have ended by then. By default all are kept.",
    )
    log_format: Literal["plain", "json"] = Field(
        default="plain",
        description="With json, each line is an object with `time`, `level`, `logger` and "
        "`message`, and `event` or `traceback` where there is one.",
    )
    log_level: Literal["debug", "info", "warning", "error"] = Field(
        default="info", description="The least level that is written."
    )


class CoreSettings(SettingsTable):
    """All the tables that belong to no plugin."""

    elements: ElementSettings = Field(default_factory=ElementSettings)
    daemon: DaemonSettings = Field(default_factory=DaemonSettings)
    plan: PlanSettings = Field(default_factory=PlanSettings)
    rotators: Rotators = Field(default_factory=list)
    radios: Radios = Field(default_factory=list)
    recorders: Recorders = Field(default_factory=list)
    reception: ReceptionSettings = Field(default_factory=ReceptionSettings)
    # Whoever uses one of these tables checks it with `check_table`, by the model of its `kind`.
    sources: list[dict[str, Any]] = Field(default_factory=list)
    notifiers: list[dict[str, Any]] = Field(default_factory=list)


@dataclass(frozen=True)
class Settings:
    """The core's checked tables, the plugins' tables both checked and as written, and the text."""

    core: CoreSettings
    plugins: Mapping[str, Any]
    plugins_as_written: Mapping[str, Any] = field(repr=False)
    text: str = field(repr=False)


def load_settings(
    path: Path, plugin_tables: Mapping[str, Any], lenient: bool = False, text: str | None = None
) -> Settings:
    """Read and check tracker.toml. If `lenient`, an unknown table only warns.

    That suits a home with a skipped plugin, whose table it may be.

    `text` stands in for what the file holds.
    """
    if text is None:
        text = read_settings_text(path)
    raw = toml_tables(Document(str(path), text))

    def check(name: str, kind: Any, value: object) -> Any:
        return check_table(path, name, kind, value)

    plugins, written = {}, {}
    for name, kind in plugin_tables.items():
        if (value := _pop(raw, name.split("."))) is not None:
            plugins[name], written[name] = check(name, kind, value), value
    core = {name: raw.pop(name) for name in CoreSettings.model_fields if name in raw}
    for name in _dotted_keys(raw):
        if not lenient:
            raise TrackerError(f"{path}: unknown setting {name}")
        log.warning("%s: no loaded plugin uses %s", path, name)
    return Settings(check("", CoreSettings, core), plugins, written, text)


def read_settings_text(path: Path) -> str:
    """Return what tracker.toml holds. A missing file holds nothing."""
    return load_document(path).text if path.exists() else ""


def check_table(path: Path, name: str, kind: Any, value: object) -> Any:
    """Check a table against a type, or raise a TrackerError that names the key at fault.

    Validators find the home, against which relative paths resolve, in their context.
    """
    try:
        return TypeAdapter(kind).validate_python(value, context={"home": path.parent})
    except PydanticSchemaGenerationError:
        raise TrackerError(
            f"{path}: {name}: its plugin checks it against {getattr(kind, '__name__', kind)}, "
            "which pydantic cannot use. Derive that from SettingsTable"
        ) from None
    except ValidationError as error:
        # The values stay out of the message, since one could be a secret.
        # A misspelt key is named first, since it may be why a required one is missing.
        problem = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        key = name + "".join(
            f"[{k + 1}]" if isinstance(k, int) else f".{k}" for k in problem["loc"]
        )
        if problem["type"] == "extra_forbidden":
            raise TrackerError(f"{path}: unknown setting {key.lstrip('.')}") from None
        reason = problem["msg"].removeprefix("Value error, ")
        key = key.lstrip(".")
        if problem["type"] == "list_type":
            is_table = isinstance(problem["input"], dict)
            reason += f": write [[{key}]]" if is_table else ": put it in square brackets"
        elif problem["type"] == "string_type" and isinstance(problem["input"], int | float):
            reason += ": put it in quotes"
        raise TrackerError(f"{path}: {key}: {reason}") from None


def _pop(table: dict[str, Any], keys: list[str]) -> Any:
    first, *rest = keys
    if not rest:
        return table.pop(first, None)
    if not isinstance(table.get(first), dict):
        return None
    value = _pop(table[first], rest)
    if not table[first]:
        del table[first]
    return value


def _dotted_keys(table: Mapping[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        inner = next(_dotted_keys(value), None) if isinstance(value, dict) else None
        yield f"{key}.{inner}" if inner else key
