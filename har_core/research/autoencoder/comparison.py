"""The split that the paper appears to use, to show what ignoring people is worth."""

import numpy as np
from numpy.typing import NDArray


def random_folds(windows: int, folds: int, seed: int = 0) -> NDArray[np.intp]:
    """A fold for each window, whoever it came from. Scores on these say nothing about new people."""
    return np.random.default_rng(seed).permutation(windows) % folds
