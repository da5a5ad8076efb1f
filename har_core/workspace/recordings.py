"""Each patient's recordings: their details in the database, their samples in Parquet."""

import json
import math
import sqlite3
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from har_core.errors import InputError
from har_core.recording import Block, Recording, RecordingInfo
from har_core.workspace import sample_files
from har_core.workspace.clinical import Doses
from har_core.workspace.errors import RepeatedRecording
from har_core.workspace.files import make_private_folder, move
from har_core.workspace.history import History
from har_core.workspace.patients import Patient, Patients, clean_name
from har_core.workspace.staging import StagedRecording, as_recording, parse_info
from har_core.workspace.store import Store, new_id, now

WRISTS = ("left", "right")


@dataclass(frozen=True)
class StoredRecording:
    id: str
    patient_id: str
    name: str
    wrist: str | None
    start_time: datetime | None
    medication: str | None
    """The state during the recording, such as ``on`` or ``off``."""
    notes: str
    info: RecordingInfo
    """With the name and start time above."""
    stated_rate_hz: float | None
    added_at: datetime

    @property
    def duration_s(self) -> float:
        return self.info.duration_s


class Recordings:
    def __init__(self, store: Store, patients: Patients, history: History) -> None:
        self._store = store
        self._patients = patients
        self._history = history

    def all(self, patient_id: str | None = None) -> list[StoredRecording]:
        """One patient's or everyone's, oldest first. Those without a start time come last."""
        query = "SELECT * FROM recordings WHERE ? IN (patient_id, '') ORDER BY added_at, rowid"
        found = map(_recording, self._store.rows(query, patient_id or ""))
        return sorted(found, key=lambda one: (one.start_time or datetime.max).replace(tzinfo=None))

    def get(self, recording_id: str) -> StoredRecording:
        return _recording(self._store.one("recording", "SELECT * FROM recordings WHERE id = ?", recording_id))

    def exists(self, recording_id: str) -> bool:
        return bool(self._store.rows("SELECT 1 FROM recordings WHERE id = ?", recording_id))

    def add(
        self,
        patient: Patient | str,
        recording: Recording,
        *,
        wrist: str | None = None,
        start_time: datetime | None = None,
        medication: str | None = None,
        notes: str = "",
        labels: pd.DataFrame | None = None,
        author: str | None = None,
    ) -> StoredRecording:
        """Stores a recording for a patient, or for a pseudonym, which becomes a patient if it is new.

        Raises ``RepeatedRecording`` if its samples are already here. A refusal stores nothing.
        """
        details = {"wrist": wrist, "start_time": start_time, "medication": medication, "notes": notes}
        return self.store_for(self.receiver(patient), recording, details, labels=labels, author=author)

    def receiver(self, patient: Patient | str) -> Patient:
        """Whom a new recording would go to: a stored patient, or a draft if the pseudonym is new."""
        if isinstance(patient, str):
            patient = self._patients.find(patient) or self._patients.draft(patient)
        else:
            patient = self._patients.get(patient.id)
        if patient.demo:
            raise InputError(
                "Sample patients take no recordings, because resetting them would delete these.",
                "Choose a patient of your own.",
            )
        return patient

    def add_staged(
        self,
        patient: Patient | str,
        staged: StagedRecording,
        details: dict[str, Any],
        *,
        labels: pd.DataFrame | None = None,
        author: str | None = None,
    ) -> StoredRecording:
        """``add`` in an instant: the staged folder moves in, with any results that it holds."""
        receiver, recording_id = self.receiver(patient), new_id()
        is_new = isinstance(patient, str) and not self._patients.exists(receiver.id)
        home = self._store.patient_folder(receiver.id)
        row = _row(receiver, recording_id, staged, staged.fingerprint, details)
        with self._store.drafting(home if is_new else home / recording_id), self._store.transaction():
            if is_new:
                self._patients.commit(receiver)
            self.commit(row)
            if labels is not None:
                self._history.import_labels(recording_id, labels, author)
            make_private_folder(home)
            move(staged.folder, home / recording_id)
        return self.get(recording_id)

    def refuse_if_stored(self, staged: StagedRecording) -> None:
        """Raises ``RepeatedRecording`` as ``add`` would, and likewise mends damaged samples."""
        row = {"fingerprint": staged.fingerprint, "name": staged.info.name}
        self._refuse_repeat(row, False, mend=partial(sample_files.copy_samples, staged.folder))

    def store_for(
        self,
        patient: Patient,
        recording: Recording,
        details: dict[str, Any],
        *,
        labels: pd.DataFrame | None = None,
        doses: pd.DataFrame | None = None,
        author: str | None = None,
    ) -> StoredRecording:
        """``add`` for a patient who may be a draft or a demo patient."""
        is_new = not self._patients.exists(patient.id)
        recording_id, home = new_id(), self._store.patient_folder(patient.id)
        if not is_new:
            make_private_folder(home)
        with self._store.drafting(home if is_new else home / recording_id):
            row = self.stage(patient, recording, details, recording_id)
            with self._store.transaction():
                if is_new:
                    self._patients.commit(patient)
                self.commit(row)
                if labels is not None:
                    self._history.import_labels(recording_id, labels, author)
                if doses is not None:
                    Doses(self._store).add(patient.id, doses)
        return self.get(recording_id)

    def stage(
        self, patient: Patient, recording: Recording, details: dict[str, Any], recording_id: str
    ) -> dict[str, Any]:
        """The slow half of adding, which locks nobody out: writes the files, and returns the row."""
        row = _row(patient, recording_id, recording, sample_files.fingerprint(recording), details)
        self._refuse_repeat(row, patient.demo, mend=partial(sample_files.write_samples, recording))
        folder = self._store.patient_folder(patient.id) / recording_id
        _make_folder(folder)
        sample_files.write_samples(recording, folder)
        return row

    def commit(self, row: dict[str, Any]) -> None:
        with self._store.transaction():
            self._refuse_repeat(row, self._patients.get(row["patient_id"]).demo)
            self._store.insert("recordings", row)

    def update(self, recording_id: str, **details: Any) -> StoredRecording:
        """Changes any of ``name``, ``wrist``, ``start_time``, ``medication`` and ``notes``."""
        with self._store.transaction():
            for column, value in _details(details).items():
                self._store.execute(f"UPDATE recordings SET {column} = ? WHERE id = ?", value, recording_id)
            return self.get(recording_id)

    def delete(self, recording_id: str) -> None:
        """For good, with its history and ratings, and the patient's adapted model if that learned from it."""
        with self._store.transaction():
            self._store.doom(self.folder(recording_id))
            for model in self._store.rows("SELECT * FROM models WHERE instr(adaptation, ?)", recording_id):
                self._store.doom(self._store.model_path(model["id"], model["patient_id"]))
                self._store.execute("DELETE FROM models WHERE id = ?", model["id"])
            self._store.execute("DELETE FROM recordings WHERE id = ?", recording_id)
        self._store.finish_deletions()

    def folder(self, recording_id: str) -> Path:
        return self._store.patient_folder(self.get(recording_id).patient_id) / recording_id

    def load(self, recording_id: str) -> Recording:
        """The whole recording, in memory."""
        stored = self.get(recording_id)
        return as_recording(self.samples(recording_id), stored.info, stored.stated_rate_hz)

    def samples(
        self, recording_id: str, start_s: float = 0.0, end_s: float = math.inf
    ) -> sample_files.Samples:
        """The raw samples of a stretch; only the row groups that hold it are read."""
        path = self.folder(recording_id) / sample_files.SAMPLES_NAME
        return sample_files.read_samples(path, self.get(recording_id).info.sensors, start_s, end_s)

    def blocks(
        self, recording_id: str, start_s: float, end_s: float, excluded: pd.DataFrame | None = None
    ) -> list[Block]:
        """A stretch as evenly sampled blocks, on the whole recording's time axis. Empty inside a gap."""
        from har_core.signal.resampling import uniform_blocks

        time_s, acc, gyro = self.samples(recording_id, start_s, end_s)
        if len(time_s) < 2:
            return []
        first_s = float(time_s[0])
        if excluded is not None:
            excluded = excluded[["start_s", "end_s"]] - first_s
        found = uniform_blocks(Recording(time_s=time_s - first_s, acc=acc, gyro=gyro), excluded)
        return [replace(block, start_s=block.start_s + first_s) for block in found]

    def envelope(
        self, recording_id: str, sensor: str, start_s: float, end_s: float, bins: int = 1500
    ) -> sample_files.Envelope:
        """A stretch of any length reduced for drawing, with every peak kept."""
        return sample_files.read_envelope(self.folder(recording_id), sensor, start_s, end_s, bins)

    def _refuse_repeat(
        self, row: dict[str, Any], demo: bool, mend: Callable[[Path], None] | None = None
    ) -> None:
        same = self._store.rows(
            "SELECT recordings.*, pseudonym FROM recordings JOIN patients ON patients.id = patient_id "
            "WHERE fingerprint = ? AND demo = ?",
            row["fingerprint"],
            demo,
        )
        if not same:
            return
        existing = _recording(same[0])
        if mend and not sample_files.is_intact(folder := self.folder(existing.id)):
            _make_folder(folder)
            mend(folder)
        error = RepeatedRecording(
            f"This recording is already stored, as “{existing.name}” of patient “{same[0]['pseudonym']}”.",
            "Open that one, or delete it first if it was filed wrongly.",
            row["name"],
        )
        error.existing = existing
        raise error


def _row(
    patient: Patient,
    recording_id: str,
    recording: Recording | StagedRecording,
    fingerprint: str,
    details: dict[str, Any],
) -> dict[str, Any]:
    info = recording.info
    start_time = details.get("start_time") or info.start_time
    return _details({"name": info.name[:120], "notes": ""} | details | {"start_time": start_time}) | {
        "id": recording_id,
        "patient_id": patient.id,
        "fingerprint": fingerprint,
        "info": json.dumps(asdict(info), default=datetime.isoformat),
        "stated_rate_hz": recording.stated_rate_hz,
        "added_at": now(),
    }


def _make_folder(folder: Path) -> None:
    make_private_folder(folder.parent)
    make_private_folder(folder)


def _details(given: dict[str, Any]) -> dict[str, Any]:
    cleaners: dict[str, Callable[[Any], Any]] = {
        "name": lambda name: clean_name(name, "recording's name"),
        "wrist": _wrist,
        "start_time": lambda time: time.isoformat() if time else None,
        "medication": lambda state: clean_name(state, "medication") if state and state.strip() else None,
        "notes": str,
    }
    return {column: cleaners[column](value) for column, value in given.items()}


def _wrist(text: str | None) -> str | None:
    side = (text or "").strip().casefold()
    if side in ("", "unknown"):
        return None
    for wrist in WRISTS:
        if side in (wrist, wrist[0]):
            return wrist
    raise InputError(f"The wrist is given as “{text}”.", "Give left or right, or leave it empty.")


def _recording(row: sqlite3.Row) -> StoredRecording:
    info = parse_info(json.loads(row["info"]) | {"name": row["name"], "start_time": row["start_time"]})
    return StoredRecording(
        **{name: row[name] for name in ("id", "patient_id", "name", "wrist", "medication", "notes")},
        stated_rate_hz=row["stated_rate_hz"],
        start_time=info.start_time,
        info=info,
        added_at=datetime.fromisoformat(row["added_at"]),
    )
