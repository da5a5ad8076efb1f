"""How good a recording is, and which parts of it can be analysed."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import pandas as pd

from har_core.errors import RecordingTooShort, SampleRateTooLow
from har_core.recording import MIN_TREMOR_RATE_HZ, Block, Recording
from har_core.segments import segment_table, union
from har_core.signal.resampling import uniform_blocks

MIN_BLOCK_S = 2.0


@dataclass(frozen=True, eq=False)
class Quality:
    spans: pd.DataFrame
    warnings: tuple[str, ...] = ()

    @property
    def excluded(self) -> pd.DataFrame:
        return union(self.spans[self.spans["effect"] == "excluded"])

    @property
    def unassessable(self) -> pd.DataFrame:
        return union(self.spans[self.spans["effect"] == "unassessable"])

    def minutes(self) -> pd.DataFrame:
        rows = [
            (issue, "Gap", (spans["end_s"] - spans["start_s"]).sum() / 60, effect, "Left out", "No samples.")
            for (issue, effect), spans in self.spans.groupby(["issue", "effect"])
        ]
        return pd.DataFrame(
            rows, columns=["issue", "name", "minutes", "effect", "effect_text", "explanation"]
        )

    def to_dict(self) -> dict[str, Any]:
        return {"spans": self.spans.to_numpy().tolist(), "warnings": list(self.warnings)}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Quality":
        return cls(segment_table(stored["spans"], ("issue", "effect")), tuple(stored["warnings"]))


def assess_quality(recording: Recording) -> Quality:
    time_s, step_s = recording.time_s, 1 / recording.sample_rate_hz
    gaps = [
        (time_s[before.stop - 1] + step_s, time_s[after.start], "gap", "excluded")
        for before, after in pairwise(recording.stretches)
    ]
    return Quality(segment_table(gaps, ("issue", "effect")))


def usable_blocks(recording: Recording, quality: Quality) -> list[Block]:
    blocks = [b for b in uniform_blocks(recording, quality.excluded) if b.duration_s >= MIN_BLOCK_S]
    if not blocks:
        raise RecordingTooShort("No unbroken stretch lasts 2 s.", "Record for longer.", recording.name)
    if all(block.rate_hz < MIN_TREMOR_RATE_HZ for block in blocks):
        raise SampleRateTooLow("The rate is below 20 Hz.", "Record at 50 Hz or more.", recording.name)
    return blocks
