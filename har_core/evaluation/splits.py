"""Folds that never put one person on both sides."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from har_core.activity.model import LabelledRecording
from har_core.errors import InputError

THESIS_FOLDS = 7

Person = tuple[str, str]


@dataclass(frozen=True, eq=False)
class Fold:
    name: str
    train: list[LabelledRecording]
    test: list[LabelledRecording]


def person(recording: LabelledRecording) -> Person:
    """Subject ids are unique only within a study."""
    return recording.study, recording.subject


def folds_by_person(
    recordings: Sequence[LabelledRecording], folds: int = THESIS_FOLDS, seed: int = 0
) -> list[Fold]:
    """Stratified folds grouped by person; as many as there are people, if those are fewer.

    Each study, and each diagnosis within it, is spread evenly over the folds. Where that leaves a
    choice, a person goes to the fold that most lacks their activities. A study is split in the same way
    whatever the order of its recordings.
    """
    people = sorted({person(recording) for recording in recordings})
    if len(people) < 2 or folds < 2:
        raise InputError(
            f"Testing on unseen people needs at least 2 people and 2 folds, not {len(people)} and {folds}.",
            "Add labelled recordings of more people, each under their own 'subject' in recordings.csv.",
        )
    fold_of = _deal(recordings, people, min(folds, len(people)), seed)
    return [
        Fold(
            f"Fold {number + 1}",
            [recording for recording in recordings if fold_of[person(recording)] != number],
            [recording for recording in recordings if fold_of[person(recording)] == number],
        )
        for number in sorted(set(fold_of.values()))
    ]


def folds_by_study(recordings: Sequence[LabelledRecording]) -> list[Fold]:
    """Each study left out in turn: new people, on a new device, following another protocol."""
    studies = sorted({recording.study for recording in recordings})
    if len(studies) < 2:
        raise InputError("Leaving a study out needs at least 2 studies.", "Give more, or split by person.")
    return [
        Fold(
            study,
            [recording for recording in recordings if recording.study != study],
            [recording for recording in recordings if recording.study == study],
        )
        for study in studies
    ]


def _deal(
    recordings: Sequence[LabelledRecording], people: list[Person], folds: int, seed: int
) -> dict[Person, int]:
    labels = sorted({label for recording in recordings for label in recording.labels["label"]})
    share = {who: np.zeros(len(labels)) for who in people}
    group: dict[Person, str] = {}
    for recording in recordings:
        who, table = person(recording), recording.labels
        seconds = (table["end_s"] - table["start_s"]).groupby(table["label"]).sum()
        share[who] += seconds.reindex(labels, fill_value=0).to_numpy()
        group[who] = min(recording.group, group.get(who, recording.group))
    total = np.maximum(np.sum(list(share.values()), axis=0), 1e-9)
    shuffled = [people[at] for at in np.random.default_rng(seed).permutation(len(people))]
    filled = np.zeros((folds, len(labels)))
    counts: list[Counter[tuple[str, ...]]] = [Counter() for _ in range(folds)]
    fold_of = {}
    for who in sorted(shuffled, key=lambda who: (who[0], group[who])):
        strata = [(who[0], group[who]), (who[0],), ()]
        crowding = (filled @ (share[who] / total)).round(9)
        _, best = min(([*(counts[at][key] for key in strata), crowding[at]], at) for at in range(folds))
        fold_of[who] = best
        counts[best].update(strata)
        filled[best] += share[who] / total
    return fold_of
