"""The use case `export_passes`, which writes any number of passes to a file."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal, get_args

from tracker.about import About
from tracker.app import App
from tracker.errors import BadCombinationError
from tracker.extras import require_extra
from tracker.operations.export.files import replacing
from tracker.operations.export.pass_text import write_passes
from tracker.operations.prediction.passes import PassesRequest, search_with_links
from tracker.operations.requests import use_case
from tracker.operations.scope import AlarmS

FileFormat = Literal["parquet", "csv", "json", "ics"]


class PassExport(PassesRequest):
    """A search, and the file for its passes."""

    output: Annotated[
        Path, About("Write a .parquet, .csv, .json or .ics file instead.", "FILE", local=True)
    ]
    format: Annotated[FileFormat | None, About("For a file whose name does not say.")] = None
    alarm: AlarmS = None

    def check(self, now: datetime) -> None:
        """Refuse a file whose format is unknown, or is not the one asked for."""
        super().check(now)
        if not self.file_format:
            endings = ", .".join(get_args(FileFormat))
            raise BadCombinationError("output", f"`output` must end in one of .{endings}")
        if self.format not in (None, self.file_format):
            reason = f"`format` {self.format} does not fit a file that ends in .{self.file_format}"
            raise BadCombinationError("format", reason)

    @property
    def file_format(self) -> str | None:
        """The format that the file's name says, or else the one that was asked for."""
        ending = self.output.suffix.lower().removeprefix(".")
        return ending if ending in get_args(FileFormat) else self.format


@dataclass(frozen=True)
class WrittenPasses:
    """The file that was written, and how many passes it holds."""

    path: Path
    passes: int


@use_case
def export_passes(app: App, request: PassExport, now: datetime) -> WrittenPasses:
    """Write passes to a Parquet, CSV, JSON or iCalendar file, in memory that does not grow."""
    if request.file_format == "parquet":
        require_extra("Parquet", "pyarrow", "parquet")
    with replacing(request.output) as draft:
        # The passes are sorted beside the file, since the temporary folder may be in memory.
        stream = search_with_links(app, replace(request, is_streamed=True), now, draft.parent)
        if request.file_format == "parquet":
            from tracker.operations.export.parquet import write_parquet

            write_parquet(stream, draft)
        elif request.file_format == "ics":
            from tracker.operations.export.calendars import calendar_of_stream

            draft.write_bytes(calendar_of_stream(app, stream, request.alarm))
        else:
            with draft.open("w", encoding="utf-8", newline="") as file:
                write_passes(stream, str(request.file_format), file)
    return WrittenPasses(request.output, len(stream))
