"""Label files, in and out."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

import pandas as pd

from har_core.activities import canonical_label

LABEL_FORMATS = {"csv": ("TremorLens CSV", ".csv")}


def read_labels(
    path: str | Path,
    *,
    start_time: datetime | None = None,
    offset_s: float = 0.0,
    label_map: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    table = pd.read_csv(path, keep_default_na=False, dtype={"start_s": float, "end_s": float, "label": str})
    labels = [canonical_label((label_map or {}).get(label, label)) for label in table["label"]]
    return pd.DataFrame(
        {"start_s": table["start_s"] + offset_s, "end_s": table["end_s"] + offset_s, "label": labels}
    ).sort_values("start_s", ignore_index=True)


def write_labels(segments: pd.DataFrame, path: str | Path, format: str = "csv") -> None:
    segments[["start_s", "end_s", "label"]].to_csv(path, index=False)
