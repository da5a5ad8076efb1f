"""WISDM 2019: the watch's two sensors. The phone's files are not used."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from har_core.readers.datasets.dataset import Converted, Dataset, Trial, Warn, join_trials, read_rows
from har_core.recording import MAX_BRIDGED_STEP_S

# The authors' code and label, and our activity.
_ACTIVITIES = (
    ("A", "walking", "walking"),
    ("B", "jogging", "no_task"),
    ("C", "stairs", "walking"),
    ("D", "sitting", "rest"),
    ("E", "standing", "rest"),
    ("F", "typing", "typing"),
    ("G", "teeth", "brushing_teeth"),
    ("H", "soup", "eating"),
    ("I", "chips", "eating"),
    ("J", "pasta", "eating"),
    ("K", "drinking", "drinking"),
    ("L", "sandwich", "eating"),
    ("M", "kicking", "no_task"),
    ("O", "catch", "no_task"),
    ("P", "dribbling", "no_task"),
    ("Q", "writing", "writing"),
    ("R", "clapping", "no_task"),
    ("S", "folding", "no_task"),
)
_CODE, _TIME_NS, _AXES = 1, 2, [3, 4, 5]


def _convert(subject: str, files: Mapping[str, Path], warn: Warn) -> Iterator[Converted]:
    if len(files) < 2:
        warn("left out, as the file of the watch's accelerometer or gyroscope is missing.")
        return
    acc, gyro = (read_rows(files[p], 6, [_TIME_NS, *_AXES], f"the {p} file", warn) for p in ("accel", "gyro"))
    trials = []
    for code, label, _ in _ACTIVITIES:
        own = [t[t[_CODE] == code].drop_duplicates(_TIME_NS).sort_values(_TIME_NS) for t in (acc, gyro)]
        if trial := _trial(label, *own):
            trials.append(trial)
        elif any(map(len, own)):
            warn(f"'{label}' left out, as its two sensors share no time.")
    if trials:
        yield join_trials(subject, trials)


def _trial(label: str, acc: pd.DataFrame, gyro: pd.DataFrame) -> Trial | None:
    """On the accelerometer's timestamps, which the gyroscope's nearly always share."""
    if min(len(acc), len(gyro)) < 2:
        return None
    acc_s, gyro_s = ((t[_TIME_NS].to_numpy() - acc[_TIME_NS].iloc[0]) / 1e9 for t in (acc, gyro))
    around = np.r_[-np.inf, gyro_s, np.inf]
    before, after = np.searchsorted(around, acc_s, "right") - 1, np.searchsorted(around, acc_s)
    both = around[after] - around[before] <= MAX_BRIDGED_STEP_S
    if both.sum() < 2:
        return None
    turning = np.column_stack([np.interp(acc_s[both], gyro_s, gyro[axis]) for axis in _AXES])
    return Trial(label, acc_s[both], {"acc": acc[_AXES].to_numpy(float)[both], "gyro": turning})


WISDM = Dataset(
    name="wisdm",
    credit="Weiss 2019, WISDM Smartphone and Smartwatch Activity and Biometrics, doi:10.24432/C5HK59",
    licence="CC BY 4.0",
    label_map={label: activity for _, label, activity in _ACTIVITIES},
    file_name=re.compile(r"(?:^|/)data_(?P<subject>\d{4})_(?P<part>accel|gyro)_watch\.txt$", re.I),
    first_line=re.compile(rb"\d{4},[A-S],\d+,"),
    subject_format="{}",
    convert=_convert,
)
