"""Physics Toolbox Sensor Suite: a row for each event of any sensor, with the other sensors' values held."""

from dataclasses import replace

from har_core.readers.tables.layout import Columns, Dialect, Layout
from har_core.readers.tables.table import Table

_SENSORS = (
    Columns("acc", "gf{}g?", "g"),
    Columns("linear", "a{}(ms2)?", "m/s2"),
    Columns("gyro", "w{}(rads)?", "rad/s"),
)
# Anyone may call a column ax or wx, so one of the app's own names has to be there too.
_DIALECT = Dialect("physics_toolbox", "times?", _SENSORS, marks=("gfx|at(ms2)?|atotal|bx|azimuth",))
_UNMARKED = Dialect("physics_toolbox", "time", _SENSORS)


def layout(table: Table) -> Layout | None:
    alone = [key.removesuffix("rads") for key in table.keys] == ["time", "wx", "wy", "wz"]
    multi_record = table.preamble.startswith(("\ntime,", "# sensor:")) and "wx" in table.keys
    found = (_UNMARKED if alone or multi_record else _DIALECT).layout(table)
    return found and replace(found, rows_are_events=True)
