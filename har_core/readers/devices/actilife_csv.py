"""ActiLife's raw and IMU CSV: ten lines of header; names and timestamps are both optional."""

from har_core.readers.streams import refuse_epochs
from har_core.readers.tables.dates import is_date, parse_moment
from har_core.readers.tables.layout import Axes, Columns, Layout, find_sensors, in_preamble
from har_core.readers.tables.table import Table

_SENSORS = (Columns("acc", "accelerometer{}", "g"), Columns("gyro", "gyroscope{}", "deg/s"))


def layout(table: Table) -> Layout | None:
    if not in_preamble(table, r"(File Created By ActiGraph)"):
        return None
    if in_preamble(table, r"^Epoch Period \S+ ([0:]*[1-9])"):
        refuse_epochs("Choose the .gt3x file, or export it from ActiLife as raw CSV.")
    time = next(filter(table.holds_moments, range(len(table.names))), None)
    first = 0 if time is None else time + 1
    sensors = find_sensors(table, _SENSORS)
    if not sensors and len(table.names) == first + 3:
        # Axis 1 is the vertical one, which the device calls y.
        order = (1, 0, 2) if table.keys[first] == "axis1" else (0, 1, 2)
        sensors = {"acc": Axes(tuple(first + axis for axis in order), "g")}
    if not sensors:
        return None
    date_order = {"d": "day-first", "m": "month-first"}.get(in_preamble(table, r"date format (\w)").lower())
    start = " ".join(in_preamble(table, rf"^Start {part} ([^,\n]*)") for part in ("Date", "Time"))
    return Layout(
        format="actilife_csv",
        sensors=sensors,
        time=time,
        date=0 if time == 1 and table.holds(0, is_date) else None,
        rate_hz=float(in_preamble(table, r"at ([0-9]{1,4}) Hz") or 0) or None,
        start=parse_moment(start, date_order) if time is None else None,
        date_order=date_order,
        device_clock=True,
    )
