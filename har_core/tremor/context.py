"""How the activity, the neighbouring steps and the person's own tremor bear on a step's scores."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit

from har_core.activities import ACTIVITY_NAMES, NO_TASK, UNKNOWN
from har_core.recording import Floats
from har_core.segments import midpoints_s

BRUSHING = "brushing_teeth"

# All in log odds.
_THRESHOLD = 2.6
_STILL_ARM_RELIEF = 1.0
_OWN_FREQUENCY_RELIEF = 3.5
_RHYTHM_PRIOR_BRUSHING = 3.0
_RHYTHM_PRIOR_OPEN = 0.0
_RHYTHM_PRIOR_OTHER = -2.0
_CLEAR_RHYTHM = 1.0

_NEIGHBOUR_WEIGHT = 0.7
_OWN_REACH_S = 300.0
_OWN_WIDTH_HZ = 0.8
_OWN_GRID_HZ = np.arange(3, 12.1, 0.5)
_OWN_SHARE = 0.05
_OWN_MIN_STEPS = 30
_NOT_RHYTHMIC = [label for label in ACTIVITY_NAMES if label not in (BRUSHING, NO_TASK, UNKNOWN)]


def weigh_evidence(steps: pd.DataFrame, activity: pd.Series) -> tuple[Floats, NDArray[np.bool_]]:
    """For measured steps: the log odds of tremor, and whether a rhythm is plain, whatever its cause."""
    tremor, rhythm = (steps[name].to_numpy(float) for name in ("tremor_score", "rhythm_score"))
    brushing = (activity == BRUSHING).to_numpy()
    prior = np.select(
        [brushing, activity.isin(_NOT_RHYTHMIC)],
        [_RHYTHM_PRIOR_BRUSHING, _RHYTHM_PRIOR_OTHER],
        _RHYTHM_PRIOR_OPEN,
    )
    odds = tremor - np.logaddexp(0, rhythm + prior) - _THRESHOLD + _STILL_ARM_RELIEF * _stillness(steps)
    odds = _smoothed(odds.clip(-9, 6), steps)
    # A brush often moves at a tremor's frequency, so brushing neither gives nor gets this support.
    share = _own_share(steps, np.where(brushing, 0, expit(2 * (odds + 1))))
    relief = np.minimum(_OWN_FREQUENCY_RELIEF, 2 * np.log1p(share / _OWN_SHARE))
    plain = np.where(brushing, np.logaddexp(tremor, rhythm), rhythm + prior) > _CLEAR_RHYTHM
    return odds + np.where(brushing, 0, relief), plain


def _stillness(steps: pd.DataFrame) -> Floats:
    """1 for an arm that turns less than 0.5 °/s, and 0 above 2 °/s or without a gyroscope."""
    turning = steps["voluntary_gyro_deg_s"].to_numpy(float)
    return np.nan_to_num(np.log(2 / turning.clip(0.5, 2)) / np.log(4))


def _smoothed(odds: Floats, steps: pd.DataFrame) -> Floats:
    block, start_s, end_s = (steps[name].to_numpy() for name in ("block", "start_s", "end_s"))
    link = _NEIGHBOUR_WEIGHT * ((block[1:] == block[:-1]) & (start_s[1:] == end_s[:-1]))
    total, weight = odds.copy(), np.ones(len(odds))
    for here, there in ((np.s_[1:], np.s_[:-1]), (np.s_[:-1], np.s_[1:])):
        total[here] += link * odds[there]
        weight[here] += link
    return total / weight


def _own_share(steps: pd.DataFrame, belief: Floats) -> Floats:
    """The share of the surrounding minutes that holds tremor near each step's frequency."""
    middle_s, frequency_hz = midpoints_s(steps), steps["frequency_hz"].to_numpy(float)
    likeness = np.exp(-(((frequency_hz[:, None] - _OWN_GRID_HZ) / _OWN_WIDTH_HZ) ** 2) / 2)
    running = np.zeros((len(steps) + 1, len(_OWN_GRID_HZ)))
    np.cumsum(likeness * belief[:, None], axis=0, out=running[1:])
    column = likeness.argmax(axis=1)

    def within(reach_s: float) -> tuple[Floats, NDArray[np.intp]]:
        first, stop = np.searchsorted(middle_s, [middle_s - reach_s, middle_s + reach_s])
        return running[stop, column] - running[first, column], stop - first

    # Windows that overlap the step's own are no second witness.
    (far, count), (near, _) = within(_OWN_REACH_S), within(3.5)
    return np.maximum(far - near, 0) / np.maximum(count, _OWN_MIN_STEPS)
