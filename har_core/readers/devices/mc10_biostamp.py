"""MC10 BioStamp: ``accel.csv`` and ``gyro.csv``, with time since 1970."""

from har_core.readers.tables.layout import Columns, Dialect

_SENSORS = (Columns("acc", "accel{}g", "g"), Columns("gyro", "gyro{}(deg)?s", "deg/s"))

layout = Dialect("mc10_biostamp", "timestamp(microseconds|ms)", _SENSORS).layout
