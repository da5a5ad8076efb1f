"""Xsens (Movella) DOT, and the text export of MT Manager, which has the same names in other units."""

from dataclasses import replace

from har_core.readers.clock import typical_step
from har_core.readers.streams import Kind
from har_core.readers.tables.dates import parse_moment
from har_core.readers.tables.layout import Axes, Columns, Dialect, Layout, in_preamble
from har_core.readers.tables.table import Table

_ACC = (Columns("acc", "acc{}(ms2)?", "m/s2"), Columns("linear", "freeacc{}(ms2)?", "m/s2"))
_DOT = Dialect("xsens_dot_csv", "sampletimefine", (*_ACC, Columns("gyro", "gyr{}(degs)?", "deg/s")), 1e-6)
_MT = Dialect("xsens_mt", "sampletimefine", (*_ACC, Columns("gyro", "gyr{}(rads)?", "rad/s")), 1e-4)
_DOT_FASTEST_STEP = 8000  # 120 Hz in µs. MT Manager counts tenths of a millisecond.


def layout(table: Table) -> Layout | None:
    time = table.find("sampletimefine")
    if time is None or not (step := typical_step(table.numbers(time))) > 0:
        return None
    dialect = _DOT if step >= _DOT_FASTEST_STEP else _MT
    found = dialect.layout(table) or Layout(
        format=dialect.format, sensors={}, time=time, tick_s=dialect.tick_s
    )
    sensors = dict(found.sensors)
    # The "delta quantities" modes give the change of velocity and of orientation over each step.
    deltas: tuple[tuple[Kind, str, str, float], ...] = (("acc", "dv", "m/s2", 1), ("gyro", "dq", "rad/s", 2))
    for kind, name, unit, factor in deltas if dialect is _DOT else ():
        columns = [table.find(f"{name}[{axis}]") for axis in ("x1", "y2", "z3")]
        if all(columns):
            sensors.setdefault(kind, Axes(tuple(filter(None, columns)), unit, factor=factor * 1e6 / step))
    start = parse_moment(in_preamble(table, r"^StartTime:?,(.*)"))
    return replace(found, sensors=sensors, start=start, wrap_ticks=2**32) if sensors else None
