"""Recordings that were low-pass filtered, or interpolated from a slower rate.

Their spectrum ends in a cliff, and ordinary movement at its edge stands out as a tremor's peak does.
"""

from collections.abc import Iterator

import numpy as np

from har_core.recording import MIN_TREMOR_RATE_HZ, SENSOR_NAMES, Floats
from har_core.signal.quality.issues import NOTED, UNASSESSABLE, Finding
from har_core.signal.quality.windows import Windows
from har_core.signal.spectra import BIN_HZ, FREQUENCY_HZ, power_density, window_spectra

SMOOTHED_RATE_HZ = 20.0
"""The rate at which a recording is analysed if its cliff lies above the tremor band."""

_PROBES = 200
_PROBE_S = 4.0
_MIN_PROBES = 5
"""One smooth sweep of the arm can have a spectrum as steep."""
# About a consumer sensor's noise, per Hz. A cliff below it misleads nobody.
_NOISE_DENSITY = {"acc": 2e-5, "gyro": 1.2e-6}
_EDGES_HZ = np.arange(4.5, 10.1, BIN_HZ)
_PLATEAU_HZ, _FALL_HZ = 3.0, 2.5
_CLIFF_DECADES = 1.7
"""Unfiltered wrist recordings fall by 1.3 at most."""


def find_smoothing(windows: Windows, sensors: list[str]) -> Iterator[Finding]:
    for sensor in sensors:
        level, rate_hz = _usual_level(windows, sensor)
        if edge_hz := _cliff_hz(level, min(rate_hz, SMOOTHED_RATE_HZ) / 2):
            detail = f"The {SENSOR_NAMES[sensor]} fades from about {edge_hz:.0f} Hz."
            yield Finding("filtered", UNASSESSABLE, windows.spans_of(windows.stretches), detail)
            return
        if _cliff_hz(level, rate_hz / 2):
            yield Finding("interpolated", NOTED)


def _usual_level(windows: Windows, sensor: str) -> tuple[Floats, float]:
    """The mean log spectrum of the livelier half of some windows, and their rate. Flat without any."""
    time_s, values = windows.recording.time_s, getattr(windows.recording, sensor)
    first = windows.first[:: 1 + len(windows) // _PROBES]
    rates_hz = (windows.size - 1) / (time_s[first + windows.size - 1] - time_s[first])
    rate_hz = float(np.percentile(rates_hz, 50, method="lower"))
    first, length = first[np.abs(rates_hz / rate_hz - 1) < 0.03], round(_PROBE_S * rate_hz)
    if rate_hz < MIN_TREMOR_RATE_HZ or length > windows.size or len(first) < _MIN_PROBES:
        return np.zeros(len(FREQUENCY_HZ)), rate_hz
    probes = values[(first[:, None] + np.arange(length)).ravel()]
    density = power_density(window_spectra(probes, rate_hz, np.arange(len(first)) * length, length))
    levels = np.log10(density + _NOISE_DENSITY[sensor])
    liveliness = levels[:, (FREQUENCY_HZ >= 2) & (FREQUENCY_HZ < 5)].mean(axis=1)
    return levels[liveliness >= np.median(liveliness)].mean(axis=0), rate_hz


def _cliff_hz(level: Floats, top_hz: float) -> float | None:
    """The lowest edge of a cliff. A tremor's peak also falls steeply, but has no plateau before it."""
    top_hz = min(top_hz, FREQUENCY_HZ[-1])
    for edge_hz in _EDGES_HZ[top_hz - _FALL_HZ >= _EDGES_HZ]:
        plateau = level[(edge_hz - _PLATEAU_HZ <= FREQUENCY_HZ) & (edge_hz >= FREQUENCY_HZ)]
        beyond = level[(edge_hz + _FALL_HZ <= FREQUENCY_HZ) & (top_hz >= FREQUENCY_HZ)]
        if plateau.min() - beyond.max() > _CLIFF_DECADES:
            return float(edge_hz)
    return None
