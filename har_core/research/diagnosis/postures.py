"""Lying and sitting, from the axis that gravity favours on the chest and the thighs (section 3.2).

Only constructed orientations have tested this rule: no recordings from those places were at hand.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from har_core.recording import Floats

SITTING, LYING, NEITHER = "sitting", "lying", ""
AXES = "xyz"
USUAL_LONG_AXIS = "y"


def is_upright(mean_acc: Floats, long_axis: str) -> NDArray[np.bool_]:
    """Whether each window's largest mean acceleration, either way up, lies along the limb or the spine."""
    return np.abs(mean_acc).argmax(axis=1) == AXES.index(long_axis)


def body_postures(chest: NDArray[np.bool_], thighs: Sequence[NDArray[np.bool_]]) -> NDArray[np.str_]:
    """From which parts are upright. With level thighs, the chest tells sitting from lying on any side."""
    return np.where(np.any(thighs, axis=0), NEITHER, np.where(chest, SITTING, LYING))
