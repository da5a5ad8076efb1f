"""95% intervals for figures taken from a series of steps, each of which resembles the last."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import stdtrit

MIN_MEMORY_S = 10.0
"""However a series looks, it holds at most one independent observation in this time."""
UNVARYING_MEMORY_S = 30.0
"""Assumed for a series that never changes, and so cannot show its own memory."""

_Z = 1.959964
_PARTS = 10


def effective_count(values: ArrayLike, duration_s: ArrayLike) -> float:
    """How many independent observations a series in time order is worth; at least 1.

    Sums the autocorrelation over Geyer's initial positive sequence. A regular routine ends that sum
    early and hides slow swings, such as a dose's, so the spread between tenths of the series counts too.
    """
    series, total_s = np.asarray(values, dtype=float), float(np.sum(duration_s))
    if len(series) < 2 or np.ptp(series) == 0:
        return max(1.0, total_s / UNVARYING_MEMORY_S)
    # The sum nearly always ends early, and fewer lags need a shorter transform.
    for lags in (len(series) // 32 * 2 + 2, len(series) // 2 * 2):
        size = next_fast_len(len(series) + lags, real=True)
        spectrum = rfft(series - series.mean(), size)
        covariance = irfft(spectrum * spectrum.conj(), size)[:lags]
        pairs = covariance.reshape(-1, 2).sum(axis=1) / covariance[0]
        if (pairs <= 0).any():
            break
    memory_steps = 2 * pairs[np.logical_and.accumulate(pairs > 0)].sum() - 1
    # Taking off the series' own mean hides about two observations' worth of its memory.
    count = len(series) / max(memory_steps, 1.0) - 2
    if len(series) >= _PARTS**2:
        spread = np.var([part.mean() for part in np.array_split(series, _PARTS)], ddof=1)
        count = min(count, _PARTS * series.var() / max(spread, 1e-12 * series.var()))
    return max(1.0, min(count, total_s / MIN_MEMORY_S))


def wilson_interval(share: float, count: float) -> tuple[float, float]:
    """For a share (0 to 1) of ``count`` independent observations."""
    pull = _Z**2 / count
    centre = (share + pull / 2) / (1 + pull)
    reach = float(np.sqrt(pull * share * (1 - share) + pull**2 / 4)) / (1 + pull)
    return max(0.0, min(share, centre - reach)), min(1.0, max(share, centre + reach))


def _student(count: float) -> float:
    return float(stdtrit(max(count - 1, 2), 0.975))


def percent_interval(flags: ArrayLike, duration_s: ArrayLike) -> tuple[float, float, float]:
    """The percentage of time that ``flags`` (1 or 0, in time order) are 1, and its low and high ends."""
    share = float(np.average(np.asarray(flags, dtype=float), weights=np.asarray(duration_s)))
    low, high = wilson_interval(share, effective_count(flags, duration_s))
    return 100 * share, 100 * low, 100 * high


def median_interval(values: ArrayLike, duration_s: ArrayLike) -> tuple[float, float, float]:
    """The median and its low and high ends, from order statistics where there are enough of them."""
    series = np.asarray(values, dtype=float)
    median = float(np.median(series))
    count = effective_count(series > median, duration_s)
    reach = min(0.5, _student(count) / 2 / np.sqrt(count))
    low, high = np.quantile(series, [0.5 - reach, 0.5 + reach])
    if reach == 0.5 and len(series) > 1:
        # Even the extremes of a short series often miss the truth. Sizes vary by factors, and stay positive.
        sizes = series.min() > 0
        spread = _student(count) * np.std(np.log(series) if sizes else series, ddof=1) / np.sqrt(count)
        ends = median * np.exp([-spread, spread]) if sizes else median + np.array([-spread, spread])
        low, high = min(low, ends[0]), max(high, ends[1])
    return median, float(low), float(high)


def rms_interval(values: ArrayLike, duration_s: ArrayLike) -> tuple[float, float, float]:
    """The root of the mean square over time, and its low and high ends, set on a logarithmic scale."""
    series = np.asarray(values, dtype=float)
    power = float(np.average(series**2, weights=np.asarray(duration_s)))
    if power == 0:
        return 0.0, 0.0, 0.0
    # Squaring lets a few spikes hide the series' memory.
    count = min(effective_count(series**2, duration_s), effective_count(series, duration_s))
    error = np.std(series**2) / power / np.sqrt(count)
    reach = _student(count) * error / 2
    # Power is skewed: a short series that missed the bursts looks both smaller and steadier than it is.
    return (
        power**0.5,
        float(power**0.5 * np.exp(-reach)),
        float(power**0.5 * np.exp(reach * (1 + 2 / count**0.5))),
    )
