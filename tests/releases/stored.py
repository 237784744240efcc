"""What each release has written, in a folder named after its version."""

import gzip
from hashlib import sha256
from pathlib import Path

FOLDER = Path(__file__).resolve().parent


def releases():
    """Oldest first."""
    found = (path for path in FOLDER.glob("[0-9]*") if path.is_dir())
    return sorted(found, key=lambda path: [int(part) for part in path.name.split(".")])


def unpack(release, name, folder):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(gzip.decompress((release / f"{name}.gz").read_bytes()))
    return folder / name


def unknown_number_source(url):
    """Settings that ask CelesTrak's stand-in at `url` for a number that it does not know."""
    return f'sources = [{{kind = "celestrak", numbers = [11111], base_url = "{url}"}}]'


def migration_digests():
    paths = sorted(FOLDER.parents[1].glob("migrations/versions/[0-9]*.py"))
    return {path.name: sha256(path.read_text("utf-8").encode()).hexdigest() for path in paths}
