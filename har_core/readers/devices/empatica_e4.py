"""Empatica E4 ``ACC.csv``: no names; the start three times, the rate three times, then 1/64 g."""

import math

from har_core.readers.streams import unix_epoch
from har_core.readers.tables.dates import moment_at, parse_moment
from har_core.readers.tables.layout import Axes, Layout
from har_core.readers.tables.table import Table


def layout(table: Table) -> Layout | None:
    if any(table.names) or len(table.names) < 3 or len(table.rows) < 2:
        return None
    # Each is written three times, and two that agree are enough.
    start_s, rate_hz = (_agreed([table.numbers_in([cell])[0] for cell in row[:3]]) for row in table.rows[:2])
    text = table.rows[0][0]
    start = moment_at(unix_epoch(), start_s) if start_s > 1e9 else parse_moment(f"{text} UTC")
    if start is None or not 1 <= rate_hz <= 1000 or not (start_s > 1e9 or table.rows[0][1] == text):
        return None
    sensors = Axes((0, 1, 2), "g", factor=1 / 64)
    return Layout(format="empatica_e4", sensors={"acc": sensors}, rate_hz=rate_hz, start=start, skip_rows=2)


def _agreed(values: list[float]) -> float:
    return next((float(value) for value in values if values.count(value) > 1), math.nan)
