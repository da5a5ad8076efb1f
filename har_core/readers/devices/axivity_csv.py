"""OmGui's raw CSV export: no names; time, three axes in g and, from an AX6, three in °/s."""

import re

import numpy as np

from har_core.readers.streams import Kind
from har_core.readers.tables.layout import Axes, Layout
from har_core.readers.tables.table import Table


def layout(table: Table) -> Layout | None:
    if any(table.names) or len(table.names) < 4 or not _in_steps_of(table, (1, 2, 3), 1 / 16384, 16):
        return None
    sensors: dict[Kind, Axes] = {"acc": Axes((1, 2, 3), "g")}
    if len(table.names) >= 7 and _in_steps_of(table, (4, 5, 6), 125 / 32768, 2000):
        sensors["gyro"] = Axes((4, 5, 6), "deg/s")
    elif len(table.names) == 7:
        return None
    return Layout(format="axivity_csv", sensors=sensors, time=0, device_clock=True)


def _in_steps_of(table: Table, columns: tuple[int, ...], step: float, most: float) -> bool:
    """With no names to go by, the file is known by the sensor's resolution, printed to six decimals."""
    cells = [cell for column in columns for cell in table.cells(column)]
    values = np.concatenate([table.numbers(column) for column in columns])
    values = values[np.abs(values) <= most]
    if len(values) <= 0.95 * len(cells) or any(re.search(r"[.,]\d{6}0*[1-9]", cell) for cell in cells):
        return False
    on_grid = np.abs(values - np.round(values / step) * step) < 1.5e-6
    return bool(on_grid.mean() > 0.98 and (values * 8 % 1).any())
