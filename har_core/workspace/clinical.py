"""What clinicians enter beside the measurements: dose times and their own ratings."""

import math
from datetime import datetime
from typing import Any

import pandas as pd

from har_core.errors import InputError
from har_core.workspace.patients import clean_name
from har_core.workspace.store import Store, now


class Doses:
    """Times are local clock times, like those of the patient's recordings."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def of(self, patient_id: str) -> pd.DataFrame:
        """``id``, ``time``, ``medication`` and ``dose_mg`` (NaN if not given), earliest first."""
        query = "SELECT id, time, medication, dose_mg FROM doses WHERE patient_id = ? ORDER BY time, id"
        rows = map(tuple, self._store.rows(query, patient_id))
        table = pd.DataFrame(rows, columns=["id", "time", "medication", "dose_mg"])
        return table.astype({"id": int, "time": "datetime64[us]", "medication": str, "dose_mg": float})

    def add(self, patient_id: str, doses: pd.DataFrame) -> int:
        """Takes ``time`` and, if present, ``medication`` and ``dose_mg``. Returns how many were new."""
        rows = [_dose(dose) | {"patient_id": patient_id} for dose in doses.to_dict("records")]
        with self._store.transaction():
            self._store.one("patient", "SELECT 1 FROM patients WHERE id = ?", patient_id)
            return sum(self._store.insert("doses", row, "INSERT OR IGNORE") for row in rows)

    def delete(self, dose_id: int) -> None:
        self._store.execute("DELETE FROM doses WHERE id = ?", int(dose_id))


class Ratings:
    """A clinician's own rating of tremor, 0 to 4, per recording and activity."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def of(self, recording_id: str) -> pd.DataFrame:
        """``activity``, ``rating``, ``author`` and ``rated_at``."""
        query = (
            "SELECT activity, rating, author, rated_at FROM ratings WHERE recording_id = ? ORDER BY activity"
        )
        rows = [(*row[:3], datetime.fromisoformat(row[3])) for row in self._store.rows(query, recording_id)]
        return pd.DataFrame(rows, columns=["activity", "rating", "author", "rated_at"])

    def set(
        self, recording_id: str, activity: str, rating: int | None, author: str, at: datetime | None = None
    ) -> None:
        """None removes the rating."""
        if rating is None:
            self._store.execute(
                "DELETE FROM ratings WHERE recording_id = ? AND activity = ?", recording_id, activity
            )
            return
        if rating not in range(5):
            raise InputError(f"The rating is {rating}.", "Give a whole number from 0 to 4.")
        row = {"recording_id": recording_id, "activity": activity, "rating": int(rating), "author": author}
        with self._store.transaction():
            self._store.one("recording", "SELECT 1 FROM recordings WHERE id = ?", recording_id)
            self._store.insert("ratings", row | {"rated_at": at.isoformat() if at else now()}, "REPLACE")


def _dose(dose: dict[str, Any]) -> dict[str, Any]:
    time, medication, dose_mg = (dose.get(name) for name in ("time", "medication", "dose_mg"))
    if time is None or pd.isna(time):
        raise InputError("A dose has no time.", "Give the date and time of every dose.")
    amount = None if dose_mg is None or pd.isna(dose_mg) else float(dose_mg)
    if amount is not None and not 0 <= amount < math.inf:
        raise InputError(f"A dose is given as {amount:g} mg.", "Give an amount of 0 or more, or none.")
    name = "" if pd.isna(medication) else str(medication).strip()
    return {
        "time": pd.Timestamp(time).tz_localize(None).isoformat(timespec="seconds"),
        "medication": name and clean_name(name, "medication's name"),
        "dose_mg": amount,
    }
