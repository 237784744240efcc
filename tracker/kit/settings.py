"""For plugins with settings. It stands apart because pydantic is slow to import."""

from tracker.operations.monitoring.wording import TemplateSettings
from tracker.settings import SettingsTable

__all__ = ["SettingsTable", "TemplateSettings"]
