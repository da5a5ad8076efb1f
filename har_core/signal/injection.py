"""Simulated tremor added to real movement, for training and for benchmarks."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d
from scipy.signal import iirpeak, lfilter

from har_core.recording import Block, Floats

_DRIFT_RATE_HZ = 20.0


def add_tremor(
    block: Block,
    rng: np.random.Generator,
    *,
    frequency_hz: float = 5.0,
    acc_rms_m_s2: float = 1.0,
    gyro_rms_deg_s: float = 20.0,
    wander_hz: float = 0.15,
    modulation: float = 0.25,
    harmonic: float = 0.15,
    drift_s: float = 1.0,
    roughness: float = 0.0,
    bandwidth_hz: float = 1.0,
    envelope: ArrayLike = 1.0,
) -> Block:
    """The block with one tremor added to each sensor that it has, along a random, flat ellipse.

    The RMS values are the fundamental's, over three axes. ``wander_hz`` is the standard deviation of
    the frequency, ``modulation`` that of the log amplitude, and both change over about ``drift_s``.
    ``harmonic`` is the second harmonic's amplitude relative to the fundamental; with these three at 0
    the tremor is a pure sine. ``roughness`` (0 to 1) is the share of the power that is noise through a
    resonance ``bandwidth_hz`` wide, as weak tremor mostly is. ``envelope`` scales each sample.
    """
    frequency = frequency_hz + wander_hz * _drift(block, drift_s, rng)
    phase = 2 * np.pi * (rng.random() + np.cumsum(frequency) / block.rate_hz)
    size = np.exp(modulation * _drift(block, drift_s, rng))
    size *= np.asarray(envelope) / np.sqrt(np.mean(size**2))
    # Devices filter out what their rate cannot hold.
    overtones = [
        (order, harmonic ** (order - 1)) for order in (2, 3) if order * frequency_hz < block.rate_hz / 2
    ]
    ringing = _ringing(block, frequency_hz, bandwidth_hz, rng) if roughness else np.zeros((len(block), 3))

    def shaken(values: Floats | None, rms: float) -> Floats | None:
        if values is None:
            return None
        wave = sum(share * _ellipse(order * phase, rng) for order, share in [(1, 1.0), *overtones])
        wave = np.sqrt(1 - roughness) * wave + np.sqrt(roughness) * ringing @ _axes(rng)
        return (values + rms * size[:, None] * wave).astype(np.float32)

    return replace(
        block, acc=shaken(block.acc, acc_rms_m_s2), gyro=shaken(block.gyro, np.radians(gyro_rms_deg_s))
    )


def _drift(block: Block, drift_s: float, rng: np.random.Generator) -> Floats:
    """Smooth noise of unit variance, one value per sample."""
    width = drift_s * _DRIFT_RATE_HZ / 2
    margin = int(4 * width) + 1
    noise = rng.standard_normal(int(block.duration_s * _DRIFT_RATE_HZ) + 2 * margin + 2)
    smooth = gaussian_filter1d(noise, width) * np.sqrt(2 * np.sqrt(np.pi) * width)
    positions = margin + np.arange(len(block)) * _DRIFT_RATE_HZ / block.rate_hz
    return np.interp(positions, np.arange(len(smooth)), smooth)


def _ellipse(phase: Floats, rng: np.random.Generator) -> Floats:
    """(samples, 3) with an RMS of 1 over the three axes."""
    radii = np.array([1.0, 0.6 * rng.random() ** 2])
    angle = phase + rng.uniform(0, 2 * np.pi)
    return (
        np.column_stack([np.cos(angle), np.sin(angle)])
        * (radii * np.sqrt(2 / (radii @ radii)))
        @ _axes(rng)[:2]
    )


def _ringing(block: Block, frequency_hz: float, bandwidth_hz: float, rng: np.random.Generator) -> Floats:
    """(samples, 3) of resonant noise with an RMS of 1, mostly on the first axis."""
    resonance = iirpeak(frequency_hz, frequency_hz / bandwidth_hz, fs=block.rate_hz)
    settling = round(2 * block.rate_hz / bandwidth_hz)
    noise = lfilter(*resonance, rng.standard_normal((settling + len(block), 3)), axis=0)[settling:]
    noise *= [1, rng.uniform(0.1, 0.7), rng.uniform(0.05, 0.4)]
    return noise / np.sqrt(np.square(noise).sum(axis=1).mean())


def _axes(rng: np.random.Generator) -> Floats:
    return np.linalg.qr(rng.standard_normal((3, 3)))[0]
