"""Excel workbooks (.xlsx): a table for each sheet that holds one."""

import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import datetime, time, timedelta
from functools import partial
from itertools import islice
from typing import Any

import pyarrow as pa

from har_core.errors import TremorLensError, UnreadableFile
from har_core.readers.sources import Source
from har_core.readers.tables.table import EXPORT_RAW, Batch, Table, find_header

_HEAD_ROWS = 500
_BATCH_ROWS = 20_000
_MAX_COLUMNS = 300
_MAX_ROWS = 1 << 20


def open_workbook(source: Source) -> list[Table]:
    tables, refusals = [], []
    for name, grid in sheet_rows(source, _HEAD_ROWS).items():
        try:
            header = find_header(grid)
        except UnreadableFile as refusal:
            refusals.append(refusal)
            continue
        batches = partial(_batches, source, name, header.first_row)
        preamble = "\n".join(",".join(row) for row in grid[: header.first_row])
        tables.append(Table(source, header.names, header.rows, batches, header.units, preamble, name))
    if not tables:
        raise refusals[0] if refusals else UnreadableFile("The workbook has no sheets.", EXPORT_RAW)
    return tables


def sheet_rows(source: Source, most: int = _MAX_ROWS) -> dict[str, list[list[str]]]:
    """The first rows of each sheet, as text."""
    with _workbook(source) as book:
        return {sheet.title: list(islice(_rows(sheet), most)) for sheet in book.worksheets}


@contextmanager
def _workbook(source: Source) -> Iterator[Any]:
    from openpyxl import load_workbook

    with source.open() as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            with closing(load_workbook(file, read_only=True, data_only=True, keep_links=False)) as book:
                yield book
        except (TremorLensError, MemoryError):
            raise
        except Exception as error:  # openpyxl passes on whatever its XML happens to cause.
            raise UnreadableFile(
                "This is not a readable Excel workbook.", "Save the table as CSV."
            ) from error


def _rows(sheet: Any) -> Iterator[list[str]]:
    # Some programs state a wrong size, which would cut the sheet short.
    sheet.reset_dimensions()
    for row in islice(sheet.iter_rows(values_only=True), _MAX_ROWS):
        yield [_text(value) for value in row[:_MAX_COLUMNS]]


def _text(value: object) -> str:
    if isinstance(value, datetime | time):
        return value.isoformat(timespec="microseconds")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value).strip()


def _batches(
    source: Source, sheet: str, first_row: int, columns: Sequence[int], _: Collection[int]
) -> Iterator[Batch]:
    with _workbook(source) as book:
        total, done = book[sheet].max_row or _MAX_ROWS, 0
        rows = islice(_rows(book[sheet]), first_row, None)
        while chunk := list(islice(rows, _BATCH_ROWS)):
            done += len(chunk)
            cells = [
                [row[column] or None if column < len(row) else None for row in chunk] for column in columns
            ]
            yield Batch([pa.array(column, pa.string()) for column in cells], min(1, done / total))
