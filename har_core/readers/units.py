"""Units as files spell them."""

import math
import re
import unicodedata

from har_core.recording import GRAVITY_M_S2

ACC_UNITS = {"m/s2": 1.0, "g": GRAVITY_M_S2, "mg": GRAVITY_M_S2 / 1000}
GYRO_UNITS = {"rad/s": 1.0, "deg/s": math.pi / 180, "mdeg/s": math.pi / 180_000}
TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}
TO_SI = ACC_UNITS | GYRO_UNITS

_WORDS = {"m/s2": "m/s²", "deg/s": "°/s", "mdeg/s": "m°/s", "us": "µs", "counts": "raw counts"}
_SECOND = "(s|sec|second)"
_SPELLINGS = {
    "m/s2": rf"m(eters?|etres?)?(per|p)?{_SECOND}(2|s|sq|squared)",
    "g": r"gs?|gforce|gn",
    "mg": r"mg|millig",
    "rad/s": rf"rad(ians?)?(per|p)?{_SECOND}1?",
    "deg/s": rf"(deg(rees?)?|grad|°|o)(per|p)?{_SECOND}1?|dps",
    "mdeg/s": r"mdps|m(deg|°)s",
    "s": r"s|secs?|seconds?|sek|sekunden",
    "ms": r"ms|msecs?|millis|millisecs?|milliseconds?",
    "us": r"[uμ](s|secs?)|micros|microsecs?|microseconds?",
    "ns": r"ns|nsecs?|nanos|nanosecs?|nanoseconds?",
    "min": r"minutes?",
}


def parse_unit(text: str) -> str | None:
    """Our name for a unit such as ``m/(s^2)`` or ``°/sec``."""
    bare = re.sub(r"[^\w°]|_", "", unicodedata.normalize("NFKC", text).lower())
    return next((unit for unit, spelling in _SPELLINGS.items() if re.fullmatch(spelling, bare)), None)


def unit_text(unit: str) -> str:
    return _WORDS.get(unit, unit)


def unit_for(is_gyro: bool, text: str) -> str | None:
    """The unit that ``text`` spells, if it suits the sensor."""
    unit = parse_unit(text)
    return unit if unit in (GYRO_UNITS if is_gyro else ACC_UNITS) else None
