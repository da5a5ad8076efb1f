"""Shimmer's Consensys export. Of its two accelerometers, the low-noise one is read."""

from har_core.errors import UnreadableFile
from har_core.readers.tables.layout import Columns, Dialect, Layout
from har_core.readers.tables.table import Table

_SENSORS = (
    Columns("acc", ".*(accelln|lnacc|lownoiseaccelerometer){}(cal)?", "m/s2"),
    Columns("acc", ".*(accelwr|wracc|widerangeaccelerometer){}(cal)?", "m/s2"),
    Columns("gyro", ".*gyro(mpu)?{}cal", "deg/s"),
)
_TIMES = (".*timestamp(sync)?(formatted)?unixcal", ".*timestamp.*(?<!un)cal")


def layout(table: Table) -> Layout | None:
    for time in _TIMES:
        if found := Dialect("shimmer_csv", time, _SENSORS, tick_s=1e-3).layout(table):
            return found
    if table.find(".*(accel(ln|wr)|gyro)x(uncal|raw)") is not None:
        raise UnreadableFile(
            "It holds Shimmer's uncalibrated counts.", "Export calibrated data from Consensys."
        )
    return None
