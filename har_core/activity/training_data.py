"""Study folders as the labelled blocks that methods learn from."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from har_core.activities import UNKNOWN
from har_core.activity.model import LabelledRecording
from har_core.errors import InputError
from har_core.progress import Progress, silent
from har_core.readers.study import Study, read_study
from har_core.recording import Recording
from har_core.signal.resampling import uniform_blocks

_FINGERPRINT_SAMPLES = 2000


@dataclass(frozen=True, eq=False)
class StudyRecording(LabelledRecording):
    """A labelled recording that knows where it came from."""

    name: str = ""
    wrist: str | None = None
    fingerprint: str = ""
    """Recognises the recording under any file, study or subject name."""


def load_study(
    study: Study | str | Path, mapped: bool = True, progress: Progress = silent
) -> list[StudyRecording]:
    """Every recording that has labels, in blocks at their own rates.

    Labels are our activities, or the authors' own if not ``mapped``. Time that has no label, or the
    label ``unknown``, is neither learned from nor scored.
    """
    if not isinstance(study, Study):
        study = read_study(study)
    entries = [entry for entry in study.entries if entry.labels_path is not None]
    recordings = []
    for done, entry in enumerate(entries):
        progress(done / len(entries), f"Reading {study.name}")
        labels = study.labels(entry, mapped=mapped)
        labels = labels.loc[labels["label"] != UNKNOWN, ["start_s", "end_s", "label"]].reset_index(drop=True)
        if labels.empty:
            continue
        recording = study.recording(entry)
        recordings.append(
            StudyRecording(
                study=study.name,
                subject=entry.subject,
                group=entry.group,
                blocks=uniform_blocks(recording),
                labels=labels,
                name=entry.recording_path.stem,
                wrist=entry.wrist,
                fingerprint=_fingerprint(recording),
            )
        )
    if not recordings:
        raise InputError(
            "No recording in this study has labels.",
            "Name each recording's label file in the 'labels' column of recordings.csv.",
            study.name,
        )
    return recordings


def _fingerprint(recording: Recording) -> str:
    values = getattr(recording, recording.sensors[0])[:_FINGERPRINT_SAMPLES]
    return hashlib.sha256(np.packbits(np.diff(values, axis=0) > 0).tobytes()).hexdigest()[:16]
