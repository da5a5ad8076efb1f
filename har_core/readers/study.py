"""Study folders: many people's recordings with their labels."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from har_core.recording import Recording


@dataclass(frozen=True)
class StudyEntry:
    recording_path: Path
    labels_path: Path | None
    subject: str
    group: str
    wrist: str | None
    medication: str | None


@dataclass(frozen=True)
class Study:
    name: str
    entries: tuple[StudyEntry, ...]
    label_map: dict[str, str]

    def recording(self, entry: StudyEntry) -> Recording:
        table = pd.read_parquet(entry.recording_path)
        acc, gyro = (
            table[[f"{s}_{a}" for a in "xyz"]].to_numpy(np.float32) if f"{s}_x" in table else None
            for s in ("acc", "gyro")
        )
        time_s = table["time_s"].to_numpy(float)
        return Recording(time_s=time_s - time_s[0], acc=acc, gyro=gyro, name=entry.recording_path.name)

    def labels(self, entry: StudyEntry, *, mapped: bool = True) -> pd.DataFrame:
        """Our activities, or the authors' own labels if not ``mapped``."""
        table = pd.read_csv(entry.labels_path, keep_default_na=False)
        return table.assign(label=table["label"].replace(self.label_map)) if mapped else table


def read_study(folder: str | Path) -> Study:
    root = Path(folder)
    rows = pd.read_csv(root / "recordings.csv", dtype=str, keep_default_na=False).to_dict("records")
    entries = tuple(
        StudyEntry(
            root / row["recording"],
            root / row["labels"] if row["labels"] else None,
            row["subject"],
            row["group"],
            row["wrist"] or None,
            row.get("medication") or None,
        )
        for row in rows
    )
    mapping = root / "label_map.csv"
    pairs = pd.read_csv(mapping, dtype=str, keep_default_na=False).to_numpy() if mapping.exists() else ()
    return Study(root.resolve().name, entries, dict(pairs))
