"""Digests of what predictions depend on outside the database: plugins, settings and files."""

import json
from hashlib import blake2b

from tracker.app import App


def propagator_digests(app: App) -> dict[str, str]:
    """Return a digest of each propagator's outside inputs, by its name.

    It is the same in every process that has the same plugins, settings and files.
    """
    written = app.settings.plugins_as_written
    return {
        name: _digest(
            [basis.code, basis.forces, basis.files, {key: written.get(key) for key in basis.tables}]
        )
        for name, basis in app.registry.propagator_bases().items()
    }


def outside_inputs_digest(app: App) -> str:
    """Return one digest of all propagators' outside inputs. It is cheap enough to poll."""
    return _digest(propagator_digests(app))


def _digest(inputs: object) -> str:
    # Of TOML's types only dates and times are foreign to JSON.
    text = json.dumps(inputs, sort_keys=True, default=str)
    return blake2b(text.encode(), digest_size=8).hexdigest()
