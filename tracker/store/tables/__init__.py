"""The tables, a module for each area. A change here needs a migration."""

import pkgutil
from importlib import import_module

from sqlalchemy import MetaData


def all_tables() -> MetaData:
    """Return the metadata of every table, after importing all modules that declare one."""
    from tracker.store.tables.base import metadata

    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return metadata
