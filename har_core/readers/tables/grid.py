"""A small table of words, such as a diary or a study's index, as rows of text cells."""

import csv
import io
import re
from collections import Counter
from pathlib import Path

from har_core.errors import UnreadableFile
from har_core.readers import limits
from har_core.readers.sources import blamed_on, find_sources
from har_core.readers.tables.excel import sheet_rows
from har_core.readers.text import decode


def read_grid(path: str | Path) -> list[list[str]]:
    """CSV, TSV or the first sheet of an .xlsx. Cells are trimmed, and blank rows kept."""
    with blamed_on(Path(path).name):
        sources = find_sources(Path(path))
        if len(sources) != 1:
            raise UnreadableFile("This is not a single table.", "Choose a CSV or Excel file.")
        if sources[0].head.startswith(b"PK\x03\x04"):
            return next((grid for grid in sheet_rows(sources[0]).values() if any(map(any, grid))), [])
        return split_text(decode(sources[0].read(limits.MAX_SIDE_FILE_BYTES)))


def split_text(text: str) -> list[list[str]]:
    """Splits at the separator that gives the most rows of one length."""

    def rows(separator: str, lines: str) -> list[list[str]]:
        reader = csv.reader(io.StringIO(lines), delimiter=separator, skipinitialspace=True)
        return [[cell.strip() for cell in row] for row in reader]

    def regularity(separator: str) -> tuple[int, int]:
        lengths = Counter(len(row) for row in rows(separator, text[:50_000]) if len(row) > 1)
        return max(((count, length) for length, count in lengths.items()), default=(0, 0))

    try:
        if stated := re.match(r'"?sep=([,;|\t])"?.*', text):
            return rows(stated[1], text[stated.end() :])
        return rows(max("\t;,|", key=regularity), text)
    except csv.Error as error:
        raise UnreadableFile(
            "This is not a table, or a quote is left open.", "Save it as CSV again."
        ) from error
