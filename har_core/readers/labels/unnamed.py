"""Tables without column names: Audacity's (start, end, label) and ELAN's (tier, times, annotation)."""

import re
from collections import Counter
from itertools import takewhile

import numpy as np

from har_core.readers.labels.cells import as_elapsed, is_time, plain_time
from har_core.readers.labels.grid import Grid
from har_core.readers.labels.marks import Mark, Marks

_SHORTEST_MS = 100


def read_unnamed(grid: Grid) -> Marks | None:
    """None if the rows do not have the shape of either."""
    # Audacity writes a label's frequency range on a line of its own, after a backslash.
    rows = [(number, row) for number, row in grid if not re.match(r'\\$|"?#(file:|\s|$)|```', row[0])]
    places = Counter(_first_pair(row) for _, row in rows)
    del places[None]
    if not places or (first := places.most_common(1)[0][0]) is None:
        return None
    width = max(first + 3, *(len(row) for _, row in rows))
    padded = [(number, row + [""] * (width - len(row))) for number, row in rows]
    body = [(number, row) for number, row in padded if is_time(row[first]) or is_time(row[first + 1])]
    if len(body) < len(rows) / 2 - 2:
        return None
    marks = _elan(_without_grouping(body, first), first) if first else _audacity(body)
    if marks and len(body) < len(rows):
        marks.warnings.append(
            f"Rows without times were skipped: {len(rows) - len(body)}. "
            "The first two columns of times were taken as start and end."
        )
    return marks


def _first_pair(row: list[str]) -> int | None:
    return next((at for at in range(min(4, len(row) - 1)) if is_time(row[at]) and is_time(row[at + 1])), None)


def _audacity(body: Grid) -> Marks | None:
    if sum(is_time(row[3]) for _, row in body if len(row) > 3) > len(body) / 2:
        return None  # Four columns of numbers are a recording.
    rows = [Mark(f"line {n}", row[0], row[1], ", ".join(filter(None, row[2:]))) for n, row in body]
    return Marks("audacity", rows)


def _elan(body: Grid, first: int) -> Marks | None:
    """Begin, end and perhaps duration each come in one or more notations, and then the annotation."""
    columns = list(zip(*(row for _, row in body), strict=True))
    times = list(takewhile(lambda cells: sum(map(is_time, cells)) > len(cells) / 2, columns[first:]))
    values = [as_elapsed(list(cells)) for cells in times]
    if len(values) < 2:
        return None
    notations = next((at for at in range(1, len(times)) if not _same_times(values[0], values[at])), 1)
    if len(times) < 2 * notations:
        notations = 1
    lengths = values[notations] - values[0]
    timed = len(times) >= 3 * notations and np.mean(np.abs(values[2 * notations] - lengths) < 0.01) > 0.5
    text = first + notations * (3 if timed else 2)
    if len(times) > text - first + 1:
        return None
    unit = _elan_unit([*times[0], *times[notations]], np.r_[values[0], values[notations]], lengths)
    if text >= len(columns) or not (timed or first > 1 or any(columns[text])):
        rows = [Mark(f"line {n}", row[first], row[first + notations], row[0]) for n, row in body]
        return Marks("elan" if timed else "csv", rows, unit if timed else None, elapsed=bool(timed))
    # An export of several files ends each row with the file's name.
    file = next((at for at in range(text + 1, len(columns)) if columns[at][0].endswith(".eaf")), None)
    rows = [
        Mark(f"line {n}", row[first], row[first + notations], row[text], row[0], row[file] if file else "")
        for n, row in body
    ]
    unit = unit if timed or first > 1 or unit == "s" else None
    return Marks("elan", rows, unit, elapsed=True, unit_in_doubt=True)


def _elan_unit(cells: list[str], values: np.ndarray, lengths: np.ndarray) -> str | None:
    """ELAN writes milliseconds whole and seconds with decimals, but saving again can blur that."""
    if (np.nan_to_num(values) % 1 > 0).any() or all(re.search(r"[.,]\d{3}$", cell) for cell in cells):
        return "s"
    pointed = any(re.search("[.,]", cell) for cell in cells)
    if lengths.max() < _SHORTEST_MS:
        return "s"
    return None if pointed or lengths.max() < 10 * _SHORTEST_MS else "ms"


def _without_grouping(body: Grid, first: int) -> Grid:
    """A spreadsheet may write ELAN's milliseconds as 12,500 and 1,200,000."""
    cells = [plain_time(cell) for _, row in body for cell in row[first : first + 2]]
    for mark in ",.":
        if any(re.fullmatch(rf"\d+([{mark}]\d{{3}}){{2,}}|\d{{3}}", cell) for cell in cells) and all(
            re.fullmatch(rf"\d{{1,3}}([{mark}]\d{{3}})*", cell) for cell in cells
        ):
            return [(n, [c.replace(mark, "") if is_time(c) else c for c in row]) for n, row in body]
    return body


def _same_times(one: np.ndarray, other: np.ndarray) -> bool:
    return any(np.mean(np.abs(other / scale - one) < 0.05) > 0.9 for scale in (1, 1000))
