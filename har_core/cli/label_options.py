"""The flags that name a label file and answer its questions."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from har_core.cli.flag_groups import flag, flag_group
from har_core.errors import InputError
from har_core.readers.options import ReadOptions

if TYPE_CHECKING:
    import pandas as pd

    from har_core.recording import Recording

_flag = partial(flag, "Labels")
_FLAGS = {
    "path": _flag(
        Path, "--labels", "True activities: a label file, or a recording with a label column.", "FILE"
    ),
    "offset_s": _flag(float, "--label-offset", "Added to every label's times.", "SECONDS"),
    "label_map": _flag(Path, "--label-map", "A table of label,activity, to rename them.", "FILE"),
    "tier": _flag(str, "--label-tier", "Which tier or observation to read.", "NAME"),
    "time_unit": _flag(str, "--label-time-unit", "Unit of the labels' times.", "UNIT"),
    "start_time": _flag(str, "--label-zero", "The first sample, on the labels' clock.", "DATE_AND_TIME"),
}


@dataclass(frozen=True)
class LabelRequest:
    path: Path
    options: dict[str, Any]

    def read(self, recording: "Recording", read_options: ReadOptions) -> tuple["Recording", "pd.DataFrame"]:
        """The recording with the label file's warnings added to its own, and the labels."""
        from har_core.readers.labels import read_label_file

        found = read_label_file(self.path, recording=recording, read_options=read_options, **self.options)
        return replace(recording, warnings=recording.warnings + found.warnings), found.segments


def _request(**flags: Any) -> LabelRequest | None:
    given = {name.removeprefix("label_flag_"): value for name, value in flags.items() if value is not None}
    if not given:
        return None
    if "path" not in given:
        raise InputError(
            "The --label flags describe a label file, and there is none.", "Name it with --labels."
        )

    from har_core.readers.study import read_label_map
    from har_core.report.words import parse_moment

    for name, convert in (("label_map", read_label_map), ("start_time", parse_moment)):
        if name in given:
            given[name] = convert(given[name])
    return LabelRequest(given.pop("path"), given)


with_labels = flag_group("labels", {f"label_flag_{name}": each for name, each in _FLAGS.items()}, _request)
"""Gives a command ``labels: LabelRequest | None``."""
