"""SensorLog for iPhone and Apple Watch. Each sensor has its own clock; ``loggingTime`` lags."""

from dataclasses import replace

import numpy as np

from har_core.readers.tables.dates import parse_moment
from har_core.readers.tables.layout import Columns, Dialect, Layout
from har_core.readers.tables.table import Table

_ACC, _GYRO, _MOTION = (f"{sensor}timestampsincereboots?" for sensor in ("accelerometer", "gyro", "motion"))
_SENSORS = (
    Columns("acc", "accelerometeracceleration{}g?", "g", _ACC),
    Columns("linear", "motionuseracceleration{}g?", "g", _MOTION),
    Columns("gravity", "motiongravity{}g?", "g", _MOTION),
    Columns("gyro", "motionrotationrate{}(rads)?", "rad/s", _MOTION),
    Columns("gyro", "gyrorotation{}(rads)?", "rad/s", _GYRO),
)
_LOGGED = "loggingtime(txt)?"


def layout(table: Table) -> Layout | None:
    dialects = (Dialect("sensorlog", time, _SENSORS, tick_s=1) for time in (_ACC, _MOTION, _GYRO, _LOGGED))
    found = next(filter(None, (dialect.layout(table) for dialect in dialects)), None)
    logged = table.find(_LOGGED)
    if found is None or logged in (None, found.time):
        return found
    started = (row for row in table.rows if table.numbers_in([row[found.time or 0]])[0] > 0)
    start = parse_moment(next(started, table.rows[0])[logged or 0])
    # Until a sensor has started, its rows are all zeros.
    return replace(found, start=start, retime=lambda time_s: np.where(time_s > 0, time_s, np.nan))
