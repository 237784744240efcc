"""Imports a plugin, and says which version of its code that was."""

import importlib.util
import sys
from collections.abc import Callable
from functools import cache, partial
from hashlib import blake2b
from importlib.metadata import EntryPoint
from pathlib import Path
from typing import NamedTuple

from tracker.files.named_files import FileDigests


class Code(NamedTuple):
    """An imported plugin. Its `digest` is a function, since few commands need that."""

    plugin: object
    digest: Callable[[], str]


def is_built_in(point: EntryPoint) -> bool:
    """Return whether an entry point is one of tracker's own plugins."""
    return point.value.startswith("tracker_plugins.")


def import_installed(point: EntryPoint) -> Code:
    """Import the plugin of an installed package."""
    return Code(point.load(), cache(partial(_installed_digest, point)))


def import_file(path: Path) -> Code:
    """Import a plugin that is one file. The digest is of what was run, whatever is saved later."""
    spec = importlib.util.spec_from_file_location(f"tracker_home_plugin_{path.stem}", path)
    assert spec
    # Dataclasses and pickling look a module up by its name.
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    # Python's cache of compiled files would miss an edit of the same size within a second.
    source = path.read_bytes()
    exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    return Code(module, blake2b(source).hexdigest)


def _installed_digest(point: EntryPoint) -> str:
    """Digest a package's version and, since it may be edited in place, its Python files."""
    version = point.dist.version if point.dist else ""
    module = sys.modules.get(point.module)
    if is_built_in(point) or not module or not getattr(module, "__file__", None):
        return version
    path = Path(str(module.__file__))
    paths = sorted(path.parent.rglob("*.py")) if module.__package__ else [path]
    return " ".join([version, *map(FileDigests().of, paths)])
