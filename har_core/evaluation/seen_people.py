"""Which of a study's people a stored model has already learned from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from har_core.activity.training_data import StudyRecording, subject_code
from har_core.evaluation.splits import Person, person


@dataclass(frozen=True)
class Acquaintance:
    seen: set[Person]
    namesakes: set[Person]
    """Not recognised, but with the subject id of someone learned from in another study."""


def recognise(trained_on: Sequence[dict[str, Any]], recordings: Sequence[StudyRecording]) -> Acquaintance:
    """People are known by the samples of any recording, or by their study and subject id.

    One recognised recording also shows that a study is a training study under a new name.
    """
    study_of = {fingerprint: entry["study"] for entry in trained_on for fingerprint in entry["recordings"]}
    learned = {(entry["study"], entry["subject"]) for entry in trained_on}
    names = {recording.study: {recording.study} for recording in recordings}
    for recording in recordings:
        if recording.fingerprint in study_of:
            names[recording.study].add(study_of[recording.fingerprint])
    seen = {
        person(recording)
        for recording in recordings
        if recording.fingerprint in study_of
        or any((name, subject_code(recording.subject)) in learned for name in names[recording.study])
    }
    codes = {code for _, code in learned}
    return Acquaintance(seen, {person(r) for r in recordings if subject_code(r.subject) in codes} - seen)
