"""A wrist whose every sample is known from algebra: it sways about x, with a 5 Hz tremor on top."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd

G = 9.80665
START = datetime(2024, 3, 25, 14, 30)
START_UNIX = 1711377000


def acc_at(time_s):
    angle = 0.6 * np.sin(2 * np.pi * 0.2 * time_s) + 0.3
    return np.column_stack([0.8 * np.sin(2 * np.pi * 5 * time_s + 0.4), G * np.sin(angle), G * np.cos(angle)])


def gyro_at(time_s):
    sway = 0.6 * 2 * np.pi * 0.2 * np.cos(2 * np.pi * 0.2 * time_s)
    return np.column_stack([sway, 0.2 * np.cos(2 * np.pi * 5 * time_s), np.full(len(time_s), -0.01)])


def times(seconds=12, rate_hz=50):
    return np.arange(round(seconds * rate_hz)) / rate_hz


def plain_table(time_s=None):
    time_s = times() if time_s is None else time_s
    names = ["time_s", *(f"{sensor}_{axis}" for sensor in ("acc", "gyro") for axis in "xyz")]
    return pd.DataFrame(np.column_stack([time_s, acc_at(time_s), gyro_at(time_s)]), columns=names).round(6)


def stamps(time_s, pattern="%Y-%m-%d %H:%M:%S.%f", start=START):
    return [(start + timedelta(seconds=float(second))).strftime(pattern) for second in time_s]


def lines(*columns, separator=",", decimals=6):
    """Rows of text from columns, and from arrays of three columns."""
    cells = [part for column in columns for part in (column.T if np.ndim(column) == 2 else [column])]
    texts = [[f"{v:.{decimals}f}" if isinstance(v, float) else str(v) for v in column] for column in cells]
    return "".join(separator.join(row) + "\n" for row in zip(*texts, strict=True))


def write(folder, files):
    """Returns the one file, or the folder of several."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / next(iter(files)) if len(files) == 1 else folder


def assert_is_the_motion(recording, sensors=("acc", "gyro"), seconds=12, tolerance=1e-3):
    assert recording.sensors == sensors
    assert abs(recording.duration_s - seconds) < 0.06
    for sensor, truth in (("acc", acc_at), ("gyro", gyro_at)):
        if sensor in sensors:
            np.testing.assert_allclose(getattr(recording, sensor), truth(recording.time_s), atol=tolerance)
