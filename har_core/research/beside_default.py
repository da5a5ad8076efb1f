"""A research model's answer for each activity of one recording."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from har_core.activity.windows import inside
from har_core.analysis import Analysis
from har_core.recording import MIN_TREMOR_RATE_HZ, Block
from har_core.research.examples import cut_pieces, spread
from har_core.segments import segment_table, subtract

MOST_PIECES = 60
"""Of one activity, spread over the recording, so that a week is judged as quickly as an hour."""
LEAST_PIECES = 2
_SAMPLES_READ_AT_ONCE = 1_500_000


def judge_activities(
    model: Any, analysis: Analysis, read: Callable[[float, float], Sequence[Block]]
) -> pd.DataFrame:
    """Indexed by activity: the ``pieces`` judged, and their ``mean`` and ``median`` answer (NaN if too few).

    ``read`` gives the samples from one time to another. Time that the default may not assess is left out.
    """
    sound = subtract(analysis.activities, analysis.quality.unassessable)
    if analysis.info.duration_s * analysis.info.sample_rate_hz <= _SAMPLES_READ_AT_ONCE:
        read = partial(_between, read(0.0, np.inf))
    rows = {}
    for activity in analysis.tasks["activity"]:
        pieces = [
            piece
            for start_s in _starts(sound[sound["label"] == activity], model.piece_s)
            for block in read(start_s, start_s + model.piece_s)
            if block.rate_hz >= MIN_TREMOR_RATE_HZ
            for piece in cut_pieces(block, model.piece_s, 1)
        ]
        rows[activity] = (len(pieces), np.nan, np.nan)
        if len(pieces) >= LEAST_PIECES:
            answers = model.judge(pieces)
            rows[activity] = (len(pieces), answers.mean(), np.quantile(answers, 0.5, method="lower"))
    return pd.DataFrame.from_dict(rows, orient="index", columns=["pieces", "mean", "median"])


def _between(blocks: Sequence[Block], start_s: float, end_s: float) -> list[Block]:
    span = segment_table([(start_s, end_s)], ())
    near = (block for block in blocks if block.start_s < end_s and start_s < block.end_s)
    return [piece for block in near for piece in inside(block, span)]


def _starts(spans: pd.DataFrame, piece_s: float) -> list[float]:
    counts = ((spans["end_s"] - spans["start_s"]).to_numpy() / piece_s + 0.04).astype(int)
    ends = np.cumsum(counts)
    taken = spread(int(counts.sum()), MOST_PIECES)
    span = np.searchsorted(ends, taken, side="right")
    return (spans["start_s"].to_numpy()[span] + (taken - (ends - counts)[span]) * piece_s).tolist()
