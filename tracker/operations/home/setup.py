"""Sets up a home."""

from importlib.resources import files

from tracker.app import App


def write_default_settings(app: App) -> bool:
    """False if there is a settings file already, which is left alone."""
    (app.home / "plugins").mkdir(parents=True, exist_ok=True)
    try:
        with app.settings_path.open("x", encoding="utf-8") as file:
            file.write((files("tracker_config") / "tracker.toml").read_text(encoding="utf-8"))
    except FileExistsError:
        return False
    return True
