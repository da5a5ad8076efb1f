"""From what the user gave to one recording."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from har_core.errors import UnreadableFile
from har_core.progress import Progress, silent
from har_core.readers.options import ReadOptions
from har_core.recording import Recording


def read_recording(
    path: str | Path | Sequence[str | Path], options: ReadOptions | None = None, progress: Progress = silent
) -> Recording:
    """One recording from a file."""
    file = Path(path if isinstance(path, str | Path) else path[0])
    try:
        table = pd.read_parquet(file) if file.suffix == ".parquet" else pd.read_csv(file)
        time_s = table["time_s"].to_numpy(float)
    except (OSError, ValueError, KeyError) as error:
        raise UnreadableFile("This is not a recording.", "Choose a sensor file.", file.name) from error
    acc, gyro = (
        table[[f"{s}_{a}" for a in "xyz"]].to_numpy(np.float32) if f"{s}_x" in table else None
        for s in ("acc", "gyro")
    )
    digest = hashlib.sha256(file.read_bytes()).hexdigest()
    return Recording(
        time_s=time_s - time_s[0], acc=acc, gyro=gyro, name=file.name, format="plain", source_sha256=digest
    )
