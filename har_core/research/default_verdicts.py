"""What TremorLens's own detector says of the pieces that a research model is tested on."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from har_core.research.examples import Example
from har_core.segments import midpoints_s, row_at, segment_table
from har_core.tremor.detection import detect_tremor
from har_core.tremor.measures import measure_tremor
from har_core.tremor.settings import TremorSettings

DETECTOR = "TremorLens detector"
AMPLITUDE_GRADE = "TremorLens amplitude grade"
_APART_S = 600.0


def default_verdicts(pieces: Sequence[Example]) -> pd.DataFrame:
    """For each piece, seen alone: ``tremor`` if half its steps have it, and its median ``grade``.

    A step that the detector declines to judge counts as no tremor, so that every piece has an answer.
    """
    verdicts = pd.DataFrame(0, index=range(len(pieces)), columns=["tremor", "grade"])
    for sensors in {piece.block.sensors for piece in pieces}:
        rows = [row for row, piece in enumerate(pieces) if piece.block.sensors == sensors]
        blocks = [replace(pieces[row].block, start_s=at * _APART_S) for at, row in enumerate(rows)]
        spans = segment_table(
            (block.start_s, block.end_s, pieces[row].activity)
            for block, row in zip(blocks, rows, strict=True)
        )
        steps = detect_tremor(measure_tremor(blocks, TremorSettings()), spans, TremorSettings())
        each = steps[["tremor", "amplitude_grade"]].fillna(0).groupby(row_at(spans, midpoints_s(steps)))
        verdicts.loc[rows, "tremor"] = (each["tremor"].mean().to_numpy() >= 0.5).astype(int)
        verdicts.loc[rows, "grade"] = np.ceil(each["amplitude_grade"].median().to_numpy()).astype(int)
    return verdicts
