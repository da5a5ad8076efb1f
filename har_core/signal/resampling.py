"""From raw timestamps to evenly sampled blocks, and from one rate to another."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from math import ceil

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter
from scipy.signal import resample_poly

from har_core.recording import Block, Floats, Recording
from har_core.segments import row_at

ACTIVITY_RATE_HZ = 30.0

# Straight lines between samples this dense shrink an 8 Hz tremor by 0.5%; at 20 Hz they shrink it by 40%.
_DENSE_RATE_HZ = 200.0
_CHUNK_SAMPLES = 500_000
_FILTER_REACH_SAMPLES = 16
_RATE_PROBE_SAMPLES = 50
_RATE_CHANGE_RATIO = 1.4


def uniform_blocks(recording: Recording, excluded: pd.DataFrame | None = None) -> list[Block]:
    """Split at gaps, changes of rate and ``excluded`` spans, keeping each part at its own rate."""
    return [
        _uniform_block(recording, piece)
        for stretch in recording.stretches
        for kept in _outside(recording.time_s, stretch, excluded)
        for piece in _at_one_rate(recording.time_s, kept)
        if piece.stop - piece.start >= 2
    ]


def resample(block: Block, rate_hz: float = ACTIVITY_RATE_HZ) -> Block:
    """The block at another rate, with anti-aliasing."""
    if abs(block.rate_hz - rate_hz) * block.duration_s < 0.05:
        return Block(block.start_s, rate_hz, block.acc, block.gyro)
    ratio = Fraction(rate_hz / block.rate_hz).limit_denominator(max(200, ceil(block.rate_hz)))
    count = max(1, round(block.duration_s * rate_hz))
    # The fraction is only near the true ratio; over hours the difference would shift every label.
    positions = np.arange(count) * (float(ratio) * block.rate_hz / rate_hz)

    def convert(values: Floats | None) -> Floats | None:
        if values is None:
            return None
        near = _polyphase(values, ratio.numerator, ratio.denominator)
        if len(near) >= count and abs(positions[-1] - (count - 1)) < 0.05:
            return near[:count]
        return sample_at(near, positions, rate_hz)

    return Block(block.start_s, rate_hz, convert(block.acc), convert(block.gyro))


def _outside(time_s: Floats, run: slice, excluded: pd.DataFrame | None) -> Iterator[slice]:
    if excluded is None or excluded.empty:
        yield run
        return
    kept = np.r_[False, row_at(excluded, time_s[run]) < 0, False]
    for start, stop in np.flatnonzero(kept[1:] != kept[:-1]).reshape(-1, 2).tolist():
        yield slice(run.start + start, run.start + stop)


def _at_one_rate(time_s: Floats, run: slice) -> Iterator[slice]:
    """Watches change their rate without a pause, for example when the screen wakes."""
    times, size = time_s[run], _RATE_PROBE_SAMPLES
    edges = {0, len(times)}
    if len(times) > 6 * size:
        log_steps = median_filter(np.log(np.diff(times[::size])), size=5, mode="mirror")
        changed = np.r_[False, np.abs(np.diff(log_steps)) > np.log(_RATE_CHANGE_RATIO), False]
        for first, last in np.flatnonzero(changed[1:] != changed[:-1]).reshape(-1, 2).tolist():
            around = times[first * size : (last + 1) * size + 1]
            corner = np.abs(around - np.linspace(around[0], around[-1], len(around))).argmax()
            edges.add(first * size + int(corner))
    for start, stop in pairwise(sorted(edges)):
        yield slice(run.start + start, run.start + stop)


def _uniform_block(recording: Recording, run: slice) -> Block:
    times = recording.time_s[run]
    rate_hz = float((len(times) - 1) / (times[-1] - times[0]))
    index = np.arange(len(times))
    # Stamps less than a sample off the grid are rounding or delivery jitter: the sensor's clock is even.
    even = np.abs((times - times[0]) * rate_hz - index).max() < 1
    positions = None if even else np.interp(times[0] + index / rate_hz, times, index)

    def convert(values: Floats | None) -> Floats | None:
        if values is None:
            return None
        samples = np.asarray(values[run], dtype=np.float32)
        return samples if positions is None else sample_at(samples, positions, rate_hz)

    return Block(float(times[0]), rate_hz, convert(recording.acc), convert(recording.gyro))


def sample_at(values: Floats, positions: Floats, rate_hz: float) -> Floats:
    """Band-limited values at rising, fractional sample positions."""
    factor = ceil(_DENSE_RATE_HZ / rate_hz)
    result = np.empty((len(positions), values.shape[1]), dtype=np.float32)
    for start in range(0, len(positions), _CHUNK_SAMPLES):
        wanted = np.minimum(positions[start : start + _CHUNK_SAMPLES], len(values) - 1)
        first = max(0, int(wanted[0]) - _FILTER_REACH_SAMPLES)
        dense = _polyphase(values[first : int(wanted[-1]) + _FILTER_REACH_SAMPLES], factor, 1)
        below, weight = np.divmod((wanted - first) * factor, 1)
        left = below.astype(np.intp)
        right = np.minimum(left + 1, len(dense) - 1)
        result[start : start + len(wanted)] = dense[left] + weight[:, None] * (dense[right] - dense[left])
    return result


def _polyphase(values: Floats, up: int, down: int) -> Floats:
    # The filter's phases differ slightly in gain, which would turn gravity into a faint tone.
    offset = values.mean(axis=0, dtype=np.float64).astype(np.float32)
    moved = resample_poly(values - offset, up, down, axis=0, window=("kaiser", 6.0), padtype="edge")
    return (moved + offset).astype(np.float32, copy=False)
