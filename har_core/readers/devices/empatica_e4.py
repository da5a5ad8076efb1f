"""Empatica E4 ``ACC.csv``: no names; the start three times, the rate three times, then 1/64 g."""

from har_core.readers.streams import unix_epoch
from har_core.readers.tables.dates import moment_at, parse_moment
from har_core.readers.tables.layout import Axes, Layout
from har_core.readers.tables.numbers import cell_numbers
from har_core.readers.tables.table import Table


def layout(table: Table) -> Layout | None:
    if any(table.names) or len(table.names) < 3 or len(table.rows) < 2:
        return None
    starts, rates = (row[:3] for row in table.rows[:2])
    (start_s,), (rate_hz,) = cell_numbers(starts[:1]), cell_numbers(rates[:1])
    if len(set(starts)) > 1 or len(set(cell_numbers(rates))) > 1 or not 1 <= rate_hz <= 1000:
        return None
    start = moment_at(unix_epoch(), start_s) if start_s > 1e9 else parse_moment(f"{starts[0]} UTC")
    if start is None:
        return None
    sensors = Axes((0, 1, 2), "g", factor=1 / 64)
    return Layout(
        format="empatica_e4", sensors={"acc": sensors}, rate_hz=float(rate_hz), start=start, skip_rows=2
    )
