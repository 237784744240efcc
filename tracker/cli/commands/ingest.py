"""tracker ingest"""

from collections.abc import Iterator
from pathlib import Path

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.options.files import open_document
from tracker.cli.render.output import print_object, progress_bar
from tracker.errors import TrackerError
from tracker.files.document import Document
from tracker.operations.elements.ingest import ingest
from tracker.text import printable


@click.command("ingest")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@options.strict_option
@click.option("--ignore-checksum", is_flag=True, help="Accept TLE lines with a wrong checksum.")
@click.option("--source", metavar="NAME", help="Where the sets are from. Default: the file's name.")
@click.option("--group", metavar="NAME", help="Add their satellites to this group.")
@click.option("--sat", metavar="SAT", help="Whose orbit it is, whatever the file says.")
@options.encoding_option
@options.format_option()
@click.pass_obj
def command(
    app: App,
    files: tuple[str, ...],
    strict: bool,
    ignore_checksum: bool,
    source: str | None,
    group: str | None,
    sat: str | None,
    encoding: str | None,
    format_: str,
) -> None:
    """Store element sets, states and ephemerides, of any format.

    - is standard input. Bad records, and files with no good one, are named and passed over.

    \b
      tracker ingest amateur.tle stations.csv.gz
      tracker ingest precise.sp3 --sat 41335
    """
    for name in files:
        if name != "-" and not Path(name).exists():
            hint = ". To download it, add a url source to tracker.toml" * ("://" in name)
            raise TrackerError(f"nothing was stored: there is no file {name}{hint}")
    with progress_bar("Reading") as progress:

        def documents() -> Iterator[tuple[str, Document | TrackerError]]:
            for done, name in enumerate(files, start=1):
                try:
                    document = open_document(name, ignore_checksum, encoding)
                except TrackerError as error:
                    yield name, error
                else:
                    yield source or printable(Path(document.name).name), document
                progress(done / (len(files) + 1))

        result = ingest(app, documents(), strict, group, sat)
    print_object(result.as_row(), format_)
