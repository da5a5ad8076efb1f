"""Weighing the classifiers' probabilities into one, and that into a confidence that means what it says."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from har_core.activity.network import softmax
from har_core.activity.windows import Integers
from har_core.recording import Floats

_PULL = 0.02
"""Towards the defaults, which is what keeps a fit on one or two people sane."""


@dataclass(frozen=True)
class Fusion:
    sharpness: tuple[float, ...]
    """One over each classifier's temperature."""
    weights: tuple[float, ...]
    """Of the calibrated log probabilities."""
    confidence_slope: float = 1.0
    confidence_offset: float = 0.0

    @classmethod
    def even(cls, classifiers: int) -> "Fusion":
        return cls((1.0,) * classifiers, (1 / classifiers,) * classifiers)

    def calibrated(self, log_probabilities: Floats) -> Floats:
        """(classifiers, steps, classes) to probabilities of the same shape."""
        return softmax(log_probabilities * np.float32(self.sharpness)[:, None, None])

    def fused(self, log_probabilities: Floats) -> Floats:
        """(classifiers, steps, classes) to logits of (steps, classes)."""
        return np.einsum(
            "h,hsc->sc", np.multiply(self.sharpness, self.weights, dtype=np.float32), log_probabilities
        )

    def confidence(self, support: Floats) -> Floats:
        """The chance that a segment's label is right, from its mean probability."""
        return expit(self.confidence_slope * _log_odds(support) + self.confidence_offset)


def fit_fusion(log_probabilities: Floats, truth: Integers, weight: Floats) -> Fusion:
    """By maximum likelihood, on people whom the classifiers have not seen."""
    sharpness = np.concatenate([_pooling(each[None], truth, weight) for each in log_probabilities])
    weights = _pooling(log_probabilities * sharpness[:, None, None].astype(np.float32), truth, weight)
    return Fusion(tuple(sharpness.tolist()), tuple(weights.tolist()))


def fit_confidence(support: Floats, right: Floats, weight: Floats) -> tuple[float, float]:
    """Platt's slope and offset."""
    from scipy.optimize import minimize

    terms, share = np.stack([_log_odds(support), np.ones_like(support)]), weight / weight.sum()

    def loss(line: Floats) -> tuple[float, Floats]:
        odds, away = line @ terms, line - (1, 0)
        value = share @ (np.logaddexp(0, odds) - right * odds) + _PULL / 10 * away @ away
        return value, terms @ (share * (expit(odds) - right)) + _PULL / 5 * away

    slope, offset = minimize(loss, [1.0, 0.0], jac=True, bounds=[(0.2, 4), (-3, 3)]).x
    return float(slope), float(offset)


def _pooling(log_probabilities: Floats, truth: Integers, weight: Floats) -> Floats:
    from scipy.optimize import minimize

    count, steps = len(log_probabilities), np.arange(len(truth))
    even, share = np.full(count, 1 / count), weight / weight.sum()

    def loss(weights: Floats) -> tuple[float, Floats]:
        fused = softmax(np.tensordot(weights, log_probabilities, 1))
        value = -share @ np.log(fused[steps, truth]) + _PULL * ((weights - even) ** 2).sum()
        fused[steps, truth] -= 1
        return value, np.tensordot(log_probabilities, fused * share[:, None], 2) + 2 * _PULL * (
            weights - even
        )

    return minimize(loss, even, jac=True, bounds=[(0.02, 3)] * count, options={"ftol": 1e-5}).x


def _log_odds(probability: Floats) -> Floats:
    return logit(np.clip(probability, 1e-3, 1 - 1e-3))
