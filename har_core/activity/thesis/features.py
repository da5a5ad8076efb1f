"""The published features of one window, for each axis of each sensor."""

import numpy as np
from scipy.fft import rfft, rfftfreq

from har_core.recording import Floats

PAPER_FEATURES = ("mean", "std", "median", "maximum", "minimum", "change", "variance", "rms")
THESIS_FEATURES = (
    *PAPER_FEATURES,
    *("entropy", "centroid", "bandwidth", "flatness", "energy", "skewness", "kurtosis"),
)
# Far below any sensor's noise: an axis that varies less is constant, and has no spectrum or shape.
_LEAST_VARIANCE = 1e-10


def window_features(windows: Floats, rate_hz: float, names: tuple[str, ...] = THESIS_FEATURES) -> Floats:
    """(windows, axes, samples) to (windows, axes, features).

    The thesis names its features without formulas. Here entropy (bits), centroid and bandwidth (Hz) and
    flatness are those of the power spectrum without its mean, energy is per sample, and kurtosis is the
    excess over a normal distribution's.
    """
    values = np.asarray(windows, dtype=np.float64)
    mean = values.mean(axis=-1)
    centred = values - mean[..., None]
    squares = centred * centred
    variance = squares.mean(axis=-1)
    energy = variance + mean**2
    found = {
        "mean": mean,
        "std": np.sqrt(variance),
        "median": np.median(values, axis=-1),
        "maximum": values.max(axis=-1),
        "minimum": values.min(axis=-1),
        "change": values[..., -1] - values[..., 0],
        "variance": variance,
        "rms": np.sqrt(energy),
        "energy": energy,
    }
    if not set(names) <= set(found):
        moving = variance > _LEAST_VARIANCE
        scale = np.where(moving, variance, 1.0)
        shape = {
            "skewness": (squares * centred).mean(axis=-1) / scale**1.5,
            "kurtosis": (squares * squares).mean(axis=-1) / scale**2 - 3,
        }
        found |= {name: value * moving for name, value in (shape | _spectral(centred, rate_hz)).items()}
    return np.stack([found[name] for name in names], axis=-1).astype(np.float32)


def _spectral(centred: Floats, rate_hz: float) -> dict[str, Floats]:
    power = np.abs(rfft(centred, axis=-1)[..., 1:]) ** 2 + 1e-30
    frequency_hz = rfftfreq(centred.shape[-1], 1 / rate_hz)[1:]
    share = power / power.sum(axis=-1, keepdims=True)
    log_share = np.log2(share)
    centroid = share @ frequency_hz
    return {
        "entropy": -(share * log_share).sum(axis=-1),
        "centroid": centroid,
        "bandwidth": np.sqrt(np.maximum(share @ frequency_hz**2 - centroid**2, 0)),
        "flatness": np.exp2(log_share.mean(axis=-1)) * len(frequency_hz),
    }
