"""Which of a study's recordings were made together, by sensors in different places."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from har_core.errors import InputError
from har_core.readers.study import Study, StudyEntry

GROUPS = ("control", "pd")
ONE_SENSOR = "one sensor"


@dataclass(frozen=True, eq=False)
class Visit:
    study: Study
    subject: str
    group: str
    entries: dict[str, StudyEntry]
    """By the sensor's position."""


def find_visits(studies: Sequence[Study]) -> list[Visit]:
    """Those of controls and people with Parkinson's.

    Recordings belong together if subject, ``visit`` and ``medication`` agree. A repeated position starts
    another visit. Where nobody wears two sensors at once, left and right are one position.
    """
    if len({study.name for study in studies}) < len(studies):
        raise InputError("Two studies have the same name.", "Give each once, or rename a folder.")
    visits: dict[tuple[object, ...], Visit] = {}
    for study in studies:
        groups: dict[str, str] = {}
        repeats: Counter[tuple[object, ...]] = Counter()
        for entry in study.entries:
            if groups.setdefault(entry.subject, entry.group) != entry.group:
                raise InputError(
                    f"Subject {entry.subject} is in two groups.", "Give each person one group.", study.name
                )
            if entry.group in GROUPS:
                position = _position(entry)
                key = study.name, entry.subject, entry.extra.get("visit"), entry.medication
                repeats[*key, position] += 1
                empty = Visit(study, entry.subject, entry.group, {})
                visits.setdefault((*key, repeats[*key, position]), empty).entries[position] = entry
    return list(visits.values())


def choose_positions(visits: Sequence[Visit], asked: Sequence[str]) -> tuple[list[Visit], tuple[str, ...]]:
    """The visits that have every position asked for; by default, the commonest set of positions."""
    if not asked and all(len(visit.entries) == 1 for visit in visits):
        alike = [
            Visit(v.study, v.subject, v.group, {ONE_SENSOR: next(iter(v.entries.values()))}) for v in visits
        ]
        return alike, (ONE_SENSOR,)
    sets = Counter(tuple(sorted(visit.entries)) for visit in visits)
    positions = tuple(name.casefold() for name in asked) or max(sets, key=lambda own: (sets[own], len(own)))
    known = {position for own in sets for position in own}
    if missing := set(positions) - known:
        raise InputError(
            f"No sensor is at {', '.join(sorted(missing))}.", f"Choose from {', '.join(sorted(known))}."
        )
    return [visit for visit in visits if set(positions) <= set(visit.entries)], positions


def _position(entry: StudyEntry) -> str:
    named = entry.extra.get("position", "").casefold()
    if entry.wrist and entry.wrist not in named:
        return f"{entry.wrist} {named or 'wrist'}"
    return named or ONE_SENSOR
