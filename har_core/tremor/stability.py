"""The tremor stability index: how much the frequency changes from one cycle to the next."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from har_core.recording import Floats
from har_core.signal.spectra import BIN_HZ, Complexes

_REACH_BINS = 8
_OFFSETS = np.arange(-_REACH_BINS, _REACH_BINS + 1)
_SPAN_S = 3.0


def stability_index_hz(spectra: Complexes, peak: NDArray[np.intp]) -> Floats:
    """The interquartile range of the change in frequency between cycles, in each 4 s window.

    After di Biase et al. 2017: the main axis of the tremor, within 2 Hz of its peak. Unlike them, it
    takes each cycle's length from the phase, since zero crossings are coarse at 20 Hz, and it spans the
    middle 3 s of a window rather than a whole trial.
    """
    near = np.take_along_axis(spectra, peak[:, None, None] + _OFFSETS, axis=2)
    along = np.einsum("wa,waf->wf", near[:, :, _REACH_BINS].conj(), near)
    index = np.empty(len(peak), dtype=np.float32)
    for centre in np.unique(peak).tolist():
        rows = np.flatnonzero(peak == centre)
        to_cycles, quartile_range = _cycle_weights(centre * BIN_HZ)
        envelope = along[rows] @ to_cycles
        cycle_hz = centre * BIN_HZ * np.angle(envelope[:, 1:] * envelope[:, :-1].conj()) / (2 * np.pi)
        index[rows] = np.sort(np.diff(cycle_hz)) @ quartile_range
    return index


@cache
def _cycle_weights(frequency_hz: float) -> tuple[NDArray[np.complex128], Floats]:
    """From a peak's bins to its envelope at each cycle, and from sorted changes to their spread."""
    cycles_s = np.arange(-_SPAN_S / 2, _SPAN_S / 2, 1 / frequency_hz)
    ranks = np.arange(len(cycles_s) - 2)
    low, high = np.maximum(1 - np.abs(ranks - np.quantile(ranks, [[0.25], [0.75]], method="hazen")), 0)
    return np.exp(2j * np.pi * np.outer(_OFFSETS * BIN_HZ, cycles_s)), high - low
