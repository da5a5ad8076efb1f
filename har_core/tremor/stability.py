"""The tremor stability index: how much the frequency changes from one cycle to the next."""

import numpy as np
from numpy.typing import NDArray

from har_core.recording import Floats
from har_core.signal.spectra import BIN_HZ, Complexes

_REACH_BINS = 8
_SPAN_S = 3.0


def stability_index_hz(spectra: Complexes, peak: NDArray[np.intp]) -> Floats:
    """The interquartile range of the change in frequency between cycles, in each 4 s window.

    After di Biase et al. 2017: the main axis of the tremor, within 2 Hz of its peak. Unlike them, it
    takes each cycle's length from the phase, since zero crossings are coarse at 20 Hz, and it spans the
    middle 3 s of a window rather than a whole trial.
    """
    index = np.empty(len(peak), dtype=np.float32)
    offsets = np.arange(-_REACH_BINS, _REACH_BINS + 1)
    for centre in np.unique(peak):
        rows = np.flatnonzero(peak == centre)
        near = spectra[rows, :, centre - _REACH_BINS : centre + _REACH_BINS + 1]
        along = np.einsum("wa,waf->wf", near[:, :, _REACH_BINS].conj(), near)
        frequency_hz = centre * BIN_HZ
        cycles_s = np.arange(-_SPAN_S / 2, _SPAN_S / 2, 1 / frequency_hz)
        envelope = along @ np.exp(2j * np.pi * np.outer(offsets * BIN_HZ, cycles_s))
        cycle_hz = frequency_hz * np.angle(envelope[:, 1:] * envelope[:, :-1].conj()) / (2 * np.pi)
        low, high = np.quantile(np.diff(cycle_hz), [0.25, 0.75], axis=1, method="hazen")
        index[rows] = high - low
    return index
