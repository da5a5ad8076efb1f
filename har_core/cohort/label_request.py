"""A label file with the answers to its questions. Light to import: the command line uses it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from har_core.readers.options import ReadOptions

if TYPE_CHECKING:
    import pandas as pd

    from har_core.recording import Recording


@dataclass(frozen=True)
class LabelRequest:
    path: Path
    options: dict[str, Any]

    def read(self, recording: "Recording", read_options: ReadOptions) -> tuple["Recording", "pd.DataFrame"]:
        """The recording with the label file's warnings added to its own, and the labels."""
        from har_core.readers.labels import read_label_file

        found = read_label_file(self.path, recording=recording, read_options=read_options, **self.options)
        return replace(recording, warnings=recording.warnings + found.warnings), found.segments
