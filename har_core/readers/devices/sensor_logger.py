"""Sensor Logger: a CSV for each sensor, with ``time`` in nanoseconds since 1970."""

import re
from dataclasses import replace

from har_core.errors import UnreadableFile
from har_core.readers.streams import Kind
from har_core.readers.tables.layout import Columns, Dialect, Layout
from har_core.readers.tables.table import Table

_WATCH, _PHONE = 0, 2
# The watch writes g or m/s² under the same names, depending on a setting, so gravity has to tell.
_WRIST_MOTION = (
    Columns("linear", "acceleration{}", None),
    Columns("gravity", "gravity{}", None),
    Columns("gyro", "rotationrate{}", "rad/s"),
)
_COMBINED = (
    Columns("acc", "totalacceleration{}", "m/s2"),
    Columns("linear", "accelerometer{}", "m/s2"),
    Columns("gravity", "gravity{}", "m/s2"),
    Columns("gyro", "gyroscope{}", "rad/s"),
)
_BY_FILE_NAME: dict[str, tuple[Kind, str | None]] = {
    "totalacceleration": ("acc", "m/s2"),
    "accelerometeruncalibrated": ("acc", None),
    "accelerometer": ("linear", "m/s2"),
    "gravity": ("gravity", "m/s2"),
    "gyroscope": ("gyro", "rad/s"),
}


def layout(table: Table) -> Layout | None:
    if "secondselapsed" not in table.keys:
        return None
    name = re.sub(r"[\W_]", "", (table.sheet or table.source.filename).lower())
    if "devicelocation" in table.keys or name.startswith("headphone"):
        raise UnreadableFile("It holds the motion of headphones.", "Choose the watch's or the phone's files.")
    if "accelerationx" in table.keys:
        return _layout(table, _WRIST_MOTION)
    rank = (_WATCH if "watch" in name else _PHONE) + ("uncalibrated" in name)
    named = [Columns(kind, "{}", unit) for word, (kind, unit) in _BY_FILE_NAME.items() if word in name]
    found = _layout(table, tuple(named[:1])) or _layout(table, _COMBINED)
    if found is None and "x" in table.keys and re.search("magnet|orientation", name):
        raise UnreadableFile("It holds neither acceleration nor rotation.", "Choose the whole export.")
    return found and replace(found, rank=rank)


def _layout(table: Table, sensors: tuple[Columns, ...]) -> Layout | None:
    # A spreadsheet rounds the nanoseconds away, but leaves the elapsed seconds.
    time = table.find("time")
    if time is not None and len(set(table.cells(time))) > len(table.rows) / 2:
        return Dialect("sensor_logger", "time", sensors).layout(table)
    return Dialect("sensor_logger", "secondselapsed", sensors, tick_s=1).layout(table)
