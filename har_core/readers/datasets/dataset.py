"""What describes a public data set, and what its converters share."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from har_core.recording import Floats, Recording
from har_core.segments import segment_table

TRIAL_GAP_S = 10

Warn = Callable[[str], None]


@dataclass(frozen=True, eq=False)
class Converted:
    recording: Recording
    labels: pd.DataFrame
    wrist: str = ""


@dataclass(frozen=True, kw_only=True)
class Dataset:
    name: str
    credit: str
    licence: str
    label_map: Mapping[str, str]
    file_name: re.Pattern[str]
    """Finds its files, with the groups ``subject`` (a number) and ``part``."""
    first_line: re.Pattern[bytes]
    """What such a file starts with."""
    subject_format: str
    convert: Callable[[str, Mapping[str, Path], Warn], Iterator[Converted]]
    """One subject's recordings, from that subject's files by ``part`` in lower case."""


@dataclass(frozen=True, eq=False)
class Trial:
    label: str
    time_s: Floats
    sensors: dict[str, Floats]


def join_trials(name: str, trials: Sequence[Trial]) -> Converted:
    """Trials end to end, with a gap after each so that no window joins two of them."""
    times, rows, start_s = [], [], 0.0
    for trial in trials:
        time_s = trial.time_s - trial.time_s[0] + start_s
        end_s = float(time_s[-1] + np.median(np.diff(time_s)))
        times.append(time_s)
        rows.append((start_s, end_s, trial.label))
        start_s = math.ceil(time_s[-1]) + TRIAL_GAP_S
    acc, gyro = (
        np.concatenate([trial.sensors[sensor] for trial in trials]) if sensor in trials[0].sensors else None
        for sensor in ("acc", "gyro")
    )
    return Converted(
        Recording(time_s=np.concatenate(times), acc=acc, gyro=gyro, name=name), segment_table(rows)
    )


def read_rows(path: Path, columns: int, numeric: Sequence[int], what: str, warn: Warn) -> pd.DataFrame:
    """A headerless table, without the rows whose ``numeric`` columns are damaged."""
    text = path.read_bytes().decode("utf-8-sig", errors="replace").replace(";", "")
    lines = [line for line in text.splitlines() if line.strip()]
    whole = [line for line in lines if line.count(",") == columns - 1]
    table = pd.DataFrame(columns=range(columns))
    if whole:
        table = pd.read_csv(
            io.StringIO("\n".join(whole)), header=None, quoting=csv.QUOTE_NONE, low_memory=False
        )
    for column in numeric:
        table[column] = pd.to_numeric(table[column], errors="coerce")
    table = table[np.isfinite(table[list(numeric)].to_numpy(float)).all(axis=1)]
    if len(table) < len(lines):
        warn(f"damaged rows left out of {what}: {len(lines) - len(table)}.")
    return table
