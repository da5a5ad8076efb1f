"""One analysed recording with its circumstances, and what makes two of them hard to compare."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from har_core.recording import RecordingInfo
from har_core.segments import midpoints_s
from har_core.tremor.summary import summarize_overall, summarize_tasks

if TYPE_CHECKING:
    from har_core.analysis import Analysis

NIGHT_HOURS = (23, 7)
LONG_RECORDING_S = 8 * 3600
UTC_CAUTION = (
    "The device’s clock is in UTC. Unless that is the patient’s local time, hours, nights and doses "
    "are shifted: correct the recording's start time."
)
_NIGHT_SHARE_TOLERANCE = 0.15
_RATE_RATIO_TOLERANCE = 1.5


@dataclass(frozen=True, eq=False, kw_only=True)
class Visit:
    """Holds an analysis's tables but not its spectra, so that many week-long visits fit in memory."""

    info: RecordingInfo
    sensors: tuple[str, ...]
    """Those that were measured, which leaves out a faulty one."""
    tremor: pd.DataFrame
    tasks: pd.DataFrame
    overall: Mapping[str, Any]
    band_hz: tuple[float, float]
    model: Mapping[str, Any]
    labelled: bool
    """Whether activities come from a label file and not from the model."""
    wrist: str | None = None
    medication: str | None = None
    notes: str = ""
    ratings: Mapping[str, int] = field(default_factory=dict)

    @classmethod
    def of(cls, analysis: "Analysis", **circumstances: Any) -> "Visit":
        return cls(
            info=analysis.info,
            sensors=tuple(name for name in analysis.info.sensors if name in analysis.measures.spectra),
            tremor=analysis.tremor,
            tasks=analysis.tasks,
            overall=analysis.overall,
            band_hz=analysis.settings.band_hz,
            model=analysis.model,
            labelled=analysis.labels is not None,
            **circumstances,
        )

    @property
    def start(self) -> datetime | None:
        """On the device's own clock, which is taken to be the one on the patient's wall."""
        return self.info.start_time and self.info.start_time.replace(tzinfo=None)

    @property
    def in_utc(self) -> bool:
        return self.info.start_time is not None and self.info.start_time.utcoffset() == timedelta(0)

    @cached_property
    def clock(self) -> pd.DatetimeIndex:
        """The time at the middle of each step. Needs a start."""
        elapsed = np.round(1000 * midpoints_s(self.tremor)).astype("timedelta64[ms]")
        return pd.DatetimeIndex(np.datetime64(self.start, "ns") + elapsed)

    @cached_property
    def at_night(self) -> NDArray[np.bool_]:
        """For each step. Needs a start."""
        hour = self.clock.to_numpy().astype("datetime64[h]").astype(int) % 24
        return (hour >= NIGHT_HOURS[0]) | (hour < NIGHT_HOURS[1])

    @property
    def night_share(self) -> float:
        """Of the assessed steps; NaN without any, or without a start."""
        assessed = self.tremor["tremor"].notna().to_numpy()
        return float(self.at_night[assessed].mean()) if self.start and assessed.any() else np.nan

    @property
    def is_long(self) -> bool:
        """Long enough to hold a night's sleep."""
        return self.info.duration_s > LONG_RECORDING_S

    @property
    def has_nights(self) -> bool:
        return self.is_long and self.start is not None and bool(self.at_night.any())

    def by_day(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The steps outside the nights, and their activities. Needs a start."""
        steps = self.tremor[~self.at_night]
        return steps, steps[["start_s", "end_s"]].assign(label=steps["activity"])

    @cached_property
    def daytime(self) -> "Visit":
        """What is compared. Tremor stops in sleep, which looks like rest and would pass for improvement."""
        if not self.has_nights:
            return self
        steps, spans = self.by_day()
        return replace(
            self, tremor=steps, tasks=summarize_tasks(steps, spans), overall=summarize_overall(steps, spans)
        )


def size_column(visits: Sequence[Visit]) -> str:
    """The measure of amplitude that the most of these visits have."""
    with_acc, with_gyro = (sum(name in visit.sensors for visit in visits) for name in ("acc", "gyro"))
    return "displacement_mm" if with_acc >= with_gyro else "rotation_deg"


def differences(visits: Sequence[Visit]) -> list[str]:
    """A sentence for each difference in how the visits were recorded or analysed, the gravest first."""
    if len(visits) < 2:
        return []
    wrists = {visit.wrist for visit in visits}
    rates_hz = [visit.info.sample_rate_hz for visit in visits]
    nights = [visit.night_share for visit in visits if not np.isnan(visit.night_share)]
    models = {(visit.model["name"], visit.model["version"]) for visit in visits if not visit.labelled}
    checks = {
        "Different wrists: tremor is often stronger on one side, so a difference need not be a change.": (
            len(wrists - {None}) > 1
        ),
        "Different sensors: the same tremor may be detected more often with one than with the other.": (
            len({visit.sensors for visit in visits}) > 1
        ),
        "Different amounts of night-time: tremor stops in sleep, which counts as rest.": (
            bool(nights) and np.ptp(nights) > _NIGHT_SHARE_TOLERANCE
        ),
        "A long recording has no start time, so its nights cannot be left out.": (
            any(visit.is_long and visit.start is None for visit in visits)
        ),
        UTC_CAUTION: any(visit.is_long and visit.in_utc for visit in visits),
        "Different medication states were noted for the recordings.": (
            len({visit.medication.casefold() for visit in visits if visit.medication}) > 1
        ),
        "Different activity models: the same movement may have been given another activity.": len(models) > 1,
        "Activities come from labels in one recording and from the model in another.": (
            len({visit.labelled for visit in visits}) > 1
        ),
        "Different frequency bands: band power is not comparable.": (
            len({visit.band_hz for visit in visits}) > 1
        ),
        "Different sample rates: a slower device misses the fastest tremor.": (
            max(rates_hz) > _RATE_RATIO_TOLERANCE * min(rates_hz)
        ),
        "The wrist is not noted for every recording, so it may not be the same one.": None in wrists,
    }
    return [sentence for sentence, applies in checks.items() if applies]
