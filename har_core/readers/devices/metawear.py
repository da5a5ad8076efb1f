"""MbientLab MetaWear, from MetaBase: a CSV for each sensor, told by its unit and its file name."""

from har_core.readers.tables.dates import parse_zone
from har_core.readers.tables.detection import named_sensors
from har_core.readers.tables.layout import Layout
from har_core.readers.tables.table import Table


def layout(table: Table) -> Layout | None:
    time, local = table.find("epoch?ms"), table.find(r"time(stamp)?\d+")
    if time is None or table.find("xaxis.*") is None or not (sensors := named_sensors(table)):
        return None
    zone = None if local is None else parse_zone(table.names[local].replace("(", "(+"))
    return Layout(format="metawear_csv", sensors=sensors, time=time, tick_s=1e-3, zone=zone)
