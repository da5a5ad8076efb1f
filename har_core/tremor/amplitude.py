"""The frequency and size of a spectral peak, and the amplitude grade."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from har_core.recording import Floats
from har_core.signal.spectra import BIN_HZ

GRADE_THRESHOLDS = (0.25, 1.0, 4.0)
"""Where grades 1, 2 and 3 begin: peak to peak in mm or in degrees, whichever number is larger."""

_LOBE_BINS = 3
_FLANK_BINS = 3
_ROUNDING_DENSITY = 1e-9


def around(values: Floats, peak: NDArray[np.intp], reach: int) -> Floats:
    """Each row's bins from ``reach`` below its peak to ``reach`` above."""
    return np.take_along_axis(values, peak[:, None] + np.arange(-reach, reach + 1), axis=1)


def peak_frequency_hz(density: Floats, peak: NDArray[np.intp]) -> Floats:
    """The top of a parabola through the logarithms of the peak's bin and its two neighbours."""
    below, at, above = np.log(around(density, peak, 1) + 1e-20).T
    shift = (above - below) / np.maximum(2 * (2 * at - below - above), 1e-6)
    return (peak + shift.clip(-1, 1)) * BIN_HZ


def peak_rms(density: Floats, peak: NDArray[np.intp]) -> Floats:
    """RMS of the peak alone: the movement under it, judged from its flanks, is taken off.

    NaN for a sensor that is constant, and so has measured nothing.
    """
    near = around(density, peak, _LOBE_BINS + _FLANK_BINS)
    lobe = near[:, _FLANK_BINS:-_FLANK_BINS].mean(axis=1)
    background = np.sqrt(near[:, :_FLANK_BINS].mean(axis=1) * near[:, -_FLANK_BINS:].mean(axis=1))
    power = np.maximum(lobe - background, lobe / 4) * (2 * _LOBE_BINS + 1) * BIN_HZ
    return np.where(lobe > _ROUNDING_DENSITY, np.sqrt(power), np.nan)


def displacement_mm(acc_rms_m_s2: Floats, frequency_hz: Floats) -> Floats:
    """Peak to peak, of a sine with this acceleration."""
    return 1000 * 2 * np.sqrt(2) * acc_rms_m_s2 / (2 * np.pi * frequency_hz) ** 2


def rotation_deg(gyro_rms_deg_s: Floats, frequency_hz: Floats) -> Floats:
    """Peak to peak, of a sine with this angular velocity."""
    return 2 * np.sqrt(2) * gyro_rms_deg_s / (2 * np.pi * frequency_hz)


def amplitude_grade(size_mm: ArrayLike, size_deg: ArrayLike) -> Floats:
    """0 to 3, a step for each fourfold rise; NaN without a size. It is not a clinical rating."""
    size = np.fmax(size_mm, size_deg)
    return np.where(np.isnan(size), np.nan, np.digitize(size, GRADE_THRESHOLDS))
