"""Ruzzon et al.: continuous sessions, from the sensors on the two lower arms."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from har_core.readers.datasets.dataset import Converted, Dataset, Warn, read_rows
from har_core.recording import GRAVITY_M_S2, Recording
from har_core.segments import intersect, overlay, row_at, segment_table, union

_ARMS = {"left": ("imus/lla", "LeftArmLabel"), "right": ("imus/rla", "RightArmLabel")}
_TIME_MS, _ACC, _GYRO = 1, [6, 7, 8], [9, 10, 11]
_COUNTS_PER_G = 10_000
_COUNTS_PER_DEG_S = 100
_NO_ACTION = "Null"


def _convert(subject: str, files: Mapping[str, Path], warn: Warn) -> Iterator[Converted]:
    if "annotations" not in files:
        warn("left out, as annotations.CSV is missing.")
        return
    notes = pd.read_csv(files["annotations"], dtype=str, keep_default_na=False, encoding_errors="replace")
    # Outside the sessions nobody labelled what happened, so that time cannot count as "no action".
    sessions = union(_spans(notes, "SessionLabel", warn))
    for wrist, (part, column) in _ARMS.items():
        if part not in files:
            warn(f"the {wrist} arm's file is missing.")
            continue
        table = read_rows(files[part], 12, [_TIME_MS, *_ACC, *_GYRO], f"the {wrist} arm's file", warn)
        table = table.drop_duplicates(_TIME_MS).sort_values(_TIME_MS)
        table = table[row_at(sessions, table[_TIME_MS] / 1000) >= 0]
        if len(table) < 2:
            warn(f"the {wrist} arm has no samples in a labelled session.")
            continue
        time_ms = table[_TIME_MS].to_numpy(float)
        recording = Recording(
            time_s=(time_ms - time_ms[0]) / 1000,
            acc=table[_ACC].to_numpy(float) * GRAVITY_M_S2 / _COUNTS_PER_G,
            gyro=np.radians(table[_GYRO].to_numpy(float) / _COUNTS_PER_DEG_S),
            name=f"{subject}_{wrist}",
        )
        actions = intersect(_spans(notes, column, warn), sessions)
        labels = overlay(sessions.assign(label=_NO_ACTION), actions)
        labels[["start_s", "end_s"]] = (labels[["start_s", "end_s"]] - time_ms[0] / 1000).clip(lower=0)
        yield Converted(recording, labels[labels["end_s"] > labels["start_s"]], wrist)


def _spans(notes: pd.DataFrame, column: str, warn: Warn) -> pd.DataFrame:
    """Each label column is followed by one that says Start or End."""
    at = notes.columns.get_loc(column)
    rows, started, marks = [], None, 0
    for time_ms, label, edge in notes.iloc[:, [_TIME_MS, at, at + 1]].fillna("").to_numpy():
        label, edge = label.strip(), edge.strip().casefold()
        marks += bool(label)
        if label and edge == "start":
            started = float(time_ms) / 1000, label
        elif edge == "end" and started and started[1] == label:
            rows.append((started[0], float(time_ms) / 1000, label))
            started = None
    if marks > 2 * len(rows):
        warn(f"marks in {column} left out for lack of a start or an end: {marks - 2 * len(rows)}.")
    return segment_table(rows)


RUZZON = Dataset(
    name="ruzzon",
    credit=(
        "Ruzzon, Carfì, Ishikawa, Mastrogiovanni and Murakami, "
        "A multi-sensory dataset for the activities of daily living, Mendeley Data wjpbtgdyzm"
    ),
    licence="CC BY 4.0",
    label_map={
        "BrushTeeth": "brushing_teeth",
        "CleanTable": "no_task",
        "CloseDoor": "opening_door",
        "DrinkGlass": "drinking",
        _NO_ACTION: "no_task",
        "OpenDoor": "opening_door",
        "PourWater": "pouring",
        "SitDown": "no_task",
        "StandUp": "no_task",
        "Walk": "walking",
    },
    file_name=re.compile(
        r"(?:^|/)volunteer_(?P<subject>\d{1,3})/(?P<part>IMUs/[lr]la|annotations)\.csv$", re.I
    ),
    first_line=re.compile(rb"qags,\d+,|#Time,Time \[msec\],"),
    subject_format="v{:02d}",
    convert=_convert,
)
