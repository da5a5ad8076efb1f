"""Which sensor, axis and unit a column, channel or file name speaks of."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from har_core.errors import UnreadableFile
from har_core.readers.streams import Kind
from har_core.readers.units import ACC_UNITS, GYRO_UNITS, TIME_UNITS, parse_unit

_OTHER = re.compile(
    r"magn|compass|quat|euler|orient|attitude|bias|drift|accuracy|baro|vector|\b(mag|angle|pos|position|std)\b"
    r"|angular ?acc|\b[bmq]$"
)
_ACC = re.compile(
    r"\bacc(?!ount|ur)|accel|acc\b|\bacel|beschl|versnell|przysp|zrychl|ivme"
    r"|加速|가속|ускор|g ?force|^(a|g ?f|acl)$"
)
_GYRO = re.compile(
    r"gyr|giro|jiro|zyro|\brot|angular|ang ?vel|omega|drehrate|winkelg"
    r"|陀螺|角速|ジャイロ|гироск|^[gwω]$"
)
_WITH_GRAVITY = re.compile(r"(with|incl\w*|mit|plus) ?g(ravity)?\b|total")
_LINEAR = re.compile(r"\blin|line[aá]|user|free|dynamic|(without|ohne|no|sans|sin) ?g(ravity)?\b|线性|линей")
_GRAVITY = re.compile(r"\bgrav|gravit|schwerkraft|重力")
_GLUED_AXIS = re.compile(
    r"(.*(?:^[agwmbω]|^gf|acc|acce?l|ion|meter|gyro?|scope|rate|grav|ity|rot|mag|[^\x00-\x7f]))([xyz])"
)


@dataclass(frozen=True)
class Name:
    stem: str
    axis: str | None
    unit: str | None
    odd_unit: bool
    """It states a unit that is none of ours."""


@dataclass(frozen=True)
class Triple:
    """The x, y and z of one sensor. ``kind`` is None where neither name nor unit tells it."""

    stem: str
    kind: Kind | None
    columns: dict[str, int]
    unit: str | None

    @property
    def xyz(self) -> tuple[int, ...]:
        return tuple(self.columns[axis] for axis in "xyz")


def words_of(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    bare = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not "\u0300" <= c <= "\u036f")
    return " ".join(re.findall(r"[^\W_]+|°", unicodedata.normalize("NFC", bare).lower()))


@lru_cache(maxsize=1024)
def parse_name(name: str, unit_cell: str = "") -> Name:
    name = re.sub(r"[(\[]([xyz])[)\]]", r" \1 ", name[:200], flags=re.I)
    bracket = re.search(r"[(\[](.*)[)\]]", name)
    stated = (bracket[1] if bracket else "") or unit_cell
    unit = parse_unit(stated) or parse_unit(unit_cell)
    words = words_of(name.replace(bracket[0], " ") if bracket else name).split()
    for start in range(max(1, len(words) - 4), len(words)):
        if unit is None and (unit := parse_unit("".join(words[start:]))):
            words = words[:start]
    if bracket and unit is None:
        words += words_of(bracket[1]).split()
    axis = next((word for word in reversed(words) if word in ("x", "y", "z")), None)
    if axis:
        words.remove(axis)
    for place, word in enumerate(words):
        if axis is None and (glued := _GLUED_AXIS.fullmatch(word)):
            words[place], axis = glued.groups()
        elif axis is None and (glued := re.fullmatch(r"([xyz])(acc.*|gyr.*|axis)", word)):
            axis, words[place] = glued.groups()
    stem = " ".join(word for word in words if word not in ("axis", "value", "values", "in"))
    return Name(stem, axis, unit, odd_unit=bool(stated) and unit is None)


def is_other_sensor(text: str) -> bool:
    """Of a file's or a sheet's name, which may also hold any other word."""
    return bool(re.search(r"magnet|compass|quaternion|euler|orientation|\bmag\b", words_of(text)))


def kind_in(text: str) -> Kind | None:
    """The one sensor that a name speaks of."""
    words = words_of(text)
    acc, gyro = _ACC.search(words), _GYRO.search(words)
    if _OTHER.search(words) or (acc and gyro):
        return None
    if gyro:
        return "gyro"
    if _LINEAR.search(words) and (acc or words in ("lin", "linear")):
        return "linear"
    if _GRAVITY.search(words) and not _WITH_GRAVITY.search(words):
        return "gravity"
    return "acc" if acc else None


def find_triples(names: Sequence[str], units: Sequence[str] = (), context: str = "") -> list[Triple]:
    """The motion sensors among ``names``, complete or not. ``context`` names those that only say x, y, z."""
    groups: dict[tuple[str, int], dict[str, int]] = {}
    parsed = [parse_name(name, units[at] if at < len(units) else "") for at, name in enumerate(names)]
    seen: Counter[tuple[str, str]] = Counter()
    for column, name in enumerate(parsed):
        if name.axis and not _OTHER.search(name.stem):
            groups.setdefault((name.stem, seen[name.stem, name.axis]), {})[name.axis] = column
            seen[name.stem, name.axis] += 1
    triples = []
    for (stem, _), columns in groups.items():
        stated = {parsed[column].unit for column in columns.values()} - {None, *TIME_UNITS}
        if len(stated) > 1:
            raise UnreadableFile(
                f"The axes of {names[min(columns.values())]} are in different units.",
                "Give all three in one unit.",
            )
        unit = next(iter(stated), None)
        kind = kind_in(stem) or (None if stem else kind_in(context))
        if unit in GYRO_UNITS:
            kind = "gyro"
        elif unit in ACC_UNITS and kind in (None, "gyro"):
            kind = "gravity" if stem == "g" else "acc"
        odd = any(parsed[column].odd_unit for column in columns.values())
        if kind or not (odd or is_other_sensor(context)):
            triples.append(Triple(stem, kind, columns, unit))
    return triples
