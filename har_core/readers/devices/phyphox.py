"""phyphox: a CSV for each sensor. Its time stops during pauses, which ``meta/time.csv`` lists."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from har_core.readers.sources import Source
from har_core.readers.streams import unix_epoch
from har_core.readers.tables.dates import moment_at, parse_zone
from har_core.readers.tables.detection import named_sensors
from har_core.readers.tables.grid import split_text
from har_core.readers.tables.layout import Layout
from har_core.readers.tables.numbers import cell_numbers
from har_core.readers.tables.table import Table
from har_core.readers.text import decode
from har_core.recording import Floats

_AXIS = r"((linear)?acceleration|gyroscope|gravity)?x(ms2|rads)"


def layout(table: Table) -> Layout | None:
    clocks = [column for column, name in enumerate(table.names) if re.search(r"(?i)\(s\)$", name)]
    if clocks[:1] != [0]:
        return None
    events = table.source.beside("time.csv")
    if events and b"experiment time" not in events.head[:100]:
        events = None
    sensors = named_sensors(table)
    if not sensors or not (events or (table.keys[0] == "times" and table.find(_AXIS) == 1)):
        return None
    if any(axes.unit is None for axes in sensors.values()):
        return None
    for kind, axes in sensors.items():
        sensors[kind] = replace(axes, time=max(clock for clock in clocks if clock <= min(axes.columns)))
    found = Layout(format="phyphox", sensors=sensors, time=0, tick_s=1)
    return _with_events(found, events) if events else found


def _with_events(found: Layout, events: Source) -> Layout:
    starts = [row for row in split_text(decode(events.head)) if len(row) >= 4 and row[0] == "START"]
    elapsed_s, unix_s = (cell_numbers([row[column] for row in starts]) for column in (1, 2))
    if not starts or not (np.abs([elapsed_s, unix_s]) < 1e10).all():
        return found
    zone = re.search(r"UTC(.*)", starts[0][3])
    zeros_s = unix_s - elapsed_s
    return replace(
        found,
        epoch=moment_at(unix_epoch(parse_zone(zone[1]) if zone else None), zeros_s[0]),
        retime=partial(_with_pauses, elapsed_s, zeros_s - zeros_s[0]),
        side_files=(events,),
    )


def _with_pauses(resumed_s: Floats, paused_s: Floats, time_s: Floats) -> Floats:
    return time_s + paused_s[np.maximum(np.searchsorted(resumed_s, time_s, side="right") - 1, 0)]
