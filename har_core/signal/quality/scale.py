"""Faults of range and scale: clipping, calibration and missing gravity."""

from collections.abc import Iterator

import numpy as np

from har_core.recording import GRAVITY_M_S2, SENSOR_NAMES, Floats
from har_core.signal.quality.issues import NOTED, Finding
from har_core.signal.quality.windows import Indices, Windows, is_pure_tone, runs

# No wrist sensor has a smaller range.
_LOWEST_LIMIT = {"acc": 1.15 * GRAVITY_M_S2, "gyro": np.radians(55)}
_RANGES = {"acc": GRAVITY_M_S2 * np.array([2, 4, 8, 16]), "gyro": np.radians([250, 500, 1000, 2000])}
_UNITS = {"acc": (1 / GRAVITY_M_S2, "{:.1f} g"), "gyro": (np.degrees(1), "{:.0f} °/s")}
_AT_LIMIT, _NEAR_LIMIT = 0.997, 0.97
_CLIP_REACH_S = 0.5
_CALM_M_S2 = 0.5
_CALIBRATION_TOLERANCE = 0.03


def find_clipping(windows: Windows) -> Iterator[Finding]:
    for sensor in windows.recording.sensors:
        values = getattr(windows.recording, sensor)
        piles = [
            pile
            for axis in map(np.ascontiguousarray, values.T)
            for sign in (1, -1)
            if (pile := _pile_at_limit(sign * axis, sensor))
        ]
        if not piles:
            continue
        visits = np.vstack([visits for _, visits in piles])
        if _only_tones(windows, sensor, visits[:, 0]):
            continue
        spans = windows.spans_of(visits) + np.array([-_CLIP_REACH_S, _CLIP_REACH_S])
        factor, words = _UNITS[sensor]
        limit = words.format(factor * min(limit for limit, _ in piles))
        detail = f"The {SENSOR_NAMES[sensor]} stops at {limit}."
        yield Finding("clipping", NOTED, spans.clip(0, windows.recording.duration_s), detail)


def _pile_at_limit(values: Floats, sensor: str) -> tuple[float, Indices] | None:
    """Real movement reaches its largest value once; a limit is reached again and again, and held."""
    limit = float(values.max())
    if limit < _LOWEST_LIMIT[sensor]:
        return None
    at_limit = values >= _AT_LIMIT * limit
    count, visits = np.count_nonzero(at_limit), runs(at_limit)
    if np.isclose(limit, _RANGES[sensor], rtol=1e-4).any():
        return limit, visits
    just_below = np.count_nonzero(values >= _NEAR_LIMIT * limit) - count
    piled_up = count > len(visits) >= 2 and count >= 4 and count >= just_below
    return (limit, visits) if piled_up else None


def _only_tones(windows: Windows, sensor: str, samples: Indices) -> bool:
    chosen = np.zeros(len(windows), dtype=bool)
    chosen[np.maximum(np.searchsorted(windows.first, samples, side="right") - 1, 0)] = True
    tones = np.concatenate([is_pure_tone(values) for _, values in windows.samples(sensor, chosen)])
    return bool(tones.mean() >= 0.5)


def check_gravity(windows: Windows) -> Iterator[Finding]:
    """While the arm is calm, the accelerometer should read 1 g in any posture."""
    if windows.recording.acc is None:
        return
    if not windows.recording.has_gravity:
        yield Finding("no_gravity", NOTED)
        return
    mean, spread = windows.moments["acc"]
    readings_g = np.linalg.norm(mean[spread < _CALM_M_S2], axis=1) / GRAVITY_M_S2
    readings_g = readings_g[readings_g > 0.05]
    if not len(readings_g):
        return
    error = float(np.median(np.abs(readings_g - 1)))
    if error > _CALIBRATION_TOLERANCE:
        detail = f"At rest it is off by {error:.0%}, so tremor in m/s² and mm may be off by as much."
        advice = " Check the unit of the acceleration." if error > 0.25 else ""
        yield Finding("calibration", NOTED, detail=detail + advice)
