"""Short-time spectra on one frequency grid, whatever the sample rate."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from har_core.recording import Floats, Signal

BIN_HZ = 0.25
MAX_FREQUENCY_HZ = 15.0
FREQUENCY_HZ = np.arange(round(MAX_FREQUENCY_HZ / BIN_HZ) + 1) * BIN_HZ

Complexes = NDArray[np.complex64]


def window_spectra(values: Signal, rate_hz: float, starts: NDArray[np.intp], length: int) -> Complexes:
    """Hann-tapered spectra of the windows at the rising samples ``starts``: (windows, axes, frequencies).

    Scaled so that the squared magnitude is a one-sided power density. Frequencies above half the rate
    hold the mirror image of those below.
    """
    axes = np.ascontiguousarray(values[starts[0] : starts[-1] + length].T, dtype=np.float32)
    windows = sliding_window_view(axes, length, axis=1).transpose(1, 0, 2)[starts - starts[0]]
    flat = windows.reshape(-1, length) @ _transform(round(rate_hz, 3), length)
    return flat.view(np.complex64).reshape(len(starts), len(axes), len(FREQUENCY_HZ))


def power_density(spectra: Complexes) -> Floats:
    """Summed over the axes, so it does not depend on how the device is turned."""
    return (np.square(spectra.real) + np.square(spectra.imag)).sum(axis=1)


def band_rms(density: Floats, band_hz: tuple[float, float]) -> Floats:
    """The square root of the power in a band. A bin on the band's edge counts in part."""
    low, high = band_hz
    widths = np.minimum(FREQUENCY_HZ + BIN_HZ / 2, high) - np.maximum(FREQUENCY_HZ - BIN_HZ / 2, low)
    inside = widths > 0
    return np.sqrt(density[:, inside] @ widths[inside].astype(np.float32))


@lru_cache(maxsize=16)
def _transform(rate_hz: float, length: int) -> Floats:
    """Mean removal, taper and Fourier transform as one real matrix.

    An FFT's bins would move with the measured rate, and most of them lie far above any tremor.
    """
    position = np.arange(length) + 0.5
    taper = np.sin(np.pi * position / length) ** 2
    taper *= np.sqrt(2 / (rate_hz * np.square(taper).sum()))
    angle = np.outer(position - length / 2, -2 * np.pi * FREQUENCY_HZ / rate_hz).astype(np.float32)
    waves = np.stack([np.cos(angle), np.sin(angle)], axis=2).reshape(length, -1) * taper[:, None]
    return (waves - waves.mean(axis=0)).astype(np.float32)
