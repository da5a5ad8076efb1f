"""A label file's times as seconds from the recording's first sample."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Protocol

import numpy as np
import pyarrow as pa

from har_core.errors import InputError
from har_core.readers.labels.cells import DIAL, as_elapsed, plain_time, without_thousands
from har_core.readers.labels.marks import Marks, ask, refuse
from har_core.readers.limits import MAX_DURATION_S
from har_core.readers.options import AmbiguousInput
from har_core.readers.tables.dates import DAY_S, MomentParser
from har_core.readers.tables.numbers import cell_numbers, is_number
from har_core.recording import Floats

_SECONDS_PER = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}
LABEL_TIME_UNITS = (*_SECONDS_PER, "samples", "clock", "h:m:s", "m:s")
_UNIX_S = (9.4e8, 4.1e9)
_EXCEL_DAYS, _EXCEL_EPOCH = (36_526, 73_000), datetime(1899, 12, 30)
_SMALLEST_ZONE_STEP_S = 1800


class Sampled(Protocol):
    """As much of a recording as its labels need. A ``Recording`` is one."""

    @property
    def start_time(self) -> datetime | None: ...
    @property
    def duration_s(self) -> float: ...
    @property
    def sample_rate_hz(self) -> float: ...
    @property
    def time_s(self) -> Floats: ...


@dataclass(frozen=True)
class Clock:
    """What is known of the recording's time, and the user's answers about the labels'."""

    start_time: datetime | None
    offset_s: float
    recording: Sampled | None
    time_unit: str | None
    date_order: str | None

    def holds(self, spans: Floats, otherwise_s: float) -> bool:
        """Whether the labels begin in the recording or, without one, in its first ``otherwise_s``."""
        limit_s = self.recording.duration_s if self.recording else otherwise_s
        return bool(spans.max() + self.offset_s > 0 and spans.min() + self.offset_s < limit_s)


def spans_in_seconds(marks: Marks, clock: Clock) -> Floats:
    """Rows of start and end."""
    if clock.time_unit not in (None, *LABEL_TIME_UNITS):
        raise InputError(f"The unit is '{clock.time_unit}'.", f"Choose one of {', '.join(LABEL_TIME_UNITS)}.")
    cells = [plain_time(time) for mark in marks.rows for time in (mark.start, mark.end)]
    if marks.unit in (None, "s"):
        cells = [re.sub(r"(?<=\d) ?(s|sec)$", "", cell) for cell in cells]
    lengths: Floats = np.zeros(len(marks.rows))
    numeric = sum(map(is_number, cells[::2])) > len(marks.rows) / 2
    if marks.end_is_length and not numeric:
        scale = np.where([is_number(cell) for cell in cells[1::2]], _SECONDS_PER.get(marks.unit or "s", 1), 1)
        lengths = as_elapsed(cells[1::2]) * scale
        cells[1::2] = cells[::2]
    spans = _from_numbers(cells, marks, clock) if numeric else _from_text(cells, marks, clock)
    spans = _checked(spans.reshape(-1, 2) + np.c_[np.zeros(len(lengths)), lengths], marks)
    for at in np.flatnonzero(spans[:, 1] < spans[:, 0])[:1]:
        refuse(marks.rows[at], "ends before it starts")
    return spans + clock.offset_s


def _checked(values: Floats, marks: Marks) -> Floats:
    spans = values.reshape(-1, 2)
    for at in np.flatnonzero(~(np.abs(spans) < 1e20).all(axis=1))[:1]:
        refuse(marks.rows[at], "has a time that is missing, or not written like the others")
    return spans


def _from_numbers(cells: list[str], marks: Marks, clock: Clock) -> Floats:
    cells = without_thousands(cells, in_order=not marks.end_is_length)
    spans = _checked(np.array(cell_numbers(cells)), marks)
    if marks.end_is_length:
        spans[:, 1] += spans[:, 0]
    for size_s in (1, 1e-3, 1e-6, 1e-9):
        if _UNIX_S[0] < np.median(spans) * size_s < _UNIX_S[1]:
            return _from_epoch(spans * size_s, datetime.fromtimestamp(0, UTC), clock)
    unit = clock.time_unit or marks.unit
    if unit is None and _EXCEL_DAYS[0] < spans.min() < _EXCEL_DAYS[1] and np.median(np.diff(spans)) < 0.2:
        return _from_epoch((spans * DAY_S).round(1), _EXCEL_EPOCH, clock)
    if unit is None:
        limit_s = 10 * clock.recording.duration_s + abs(clock.offset_s) if clock.recording else MAX_DURATION_S
        # Our own Label Studio export writes whole seconds as 4.0.
        pointed = marks.format == "label_studio" and any("." in cell for cell in cells)
        in_doubt = marks.unit_in_doubt and not pointed and not (spans % 1).any()
        unit = None if in_doubt or np.median(spans[:, 1]) > limit_s else "s"
    if unit == "samples":
        return _from_samples(spans, clock.recording)
    if unit not in _SECONDS_PER:
        reason = f"The labels' times run up to {spans.max():,.10g}, and the file does not state their unit."
        ask("time_unit", reason, ("s", "ms", "samples"))
    return spans * _SECONDS_PER[unit]


def _from_samples(rows: Floats, recording: Sampled | None) -> Floats:
    if recording is None:
        raise InputError("The labels count samples.", "Give them together with their recording.")
    last = len(recording.time_s) - 1
    inside = np.clip(rows, 0, last).astype(np.intp)
    return recording.time_s[inside] + (rows - inside) / recording.sample_rate_hz


def _from_text(cells: list[str], marks: Marks, clock: Clock) -> Floats:
    dials = sum(bool(DIAL.fullmatch(cell)) for cell in cells) > len(cells) / 2
    readings: dict[str, Floats] = {}
    if dials:
        if marks.elapsed:
            return as_elapsed(cells)
        plain = [cell if ":" in cell or cell == "0" else "" for cell in cells]
        readings["h:m:s"] = _checked(as_elapsed(plain, minutes_first=False), marks)
        if not np.array_equal(by_minutes := as_elapsed(plain).reshape(-1, 2), readings["h:m:s"]):
            readings["m:s"] = by_minutes
        of_day = readings["h:m:s"]
        if all(re.fullmatch(r"\d+:\d+[.,]\d+", cell) for cell in cells):
            return of_day
    else:
        parser = MomentParser()
        try:
            moments = parser.seconds(parser(pa.array(cells, pa.string())), clock.date_order)
        except AmbiguousInput as doubt:
            return _by_date_order(cells, marks, clock, doubt)
        of_day = _checked(moments, marks)
        if parser.epoch:
            return _from_epoch(of_day, parser.epoch, clock)
        _checked(np.where(of_day <= DAY_S, of_day, np.nan), marks)
    if clock.start_time and of_day.max() <= DAY_S:
        readings["clock"] = _from_time_of_day(of_day, clock.start_time, clock.offset_s)
    return _only_reading(readings, cells[0], clock)


def _only_reading(readings: dict[str, Floats], example: str, clock: Clock) -> Floats:
    """09:15 may be a time of day, or hours or minutes since the start. Usually one alone fits."""
    if clock.time_unit in readings:
        return readings[clock.time_unit]
    fitting = {
        name: spans
        for name, spans in readings.items()
        if clock.holds(spans, DAY_S / 2 if name == "clock" else 3600) and (spans[:, 1] >= spans[:, 0]).all()
    }
    if clock.recording:
        limit_s = 2 * clock.recording.duration_s - clock.offset_s
        fitting = {name: spans for name, spans in fitting.items() if spans.max() < limit_s} or fitting
    if not clock.start_time and (not fitting or clock.time_unit == "clock"):
        if any((spans[:, 1] < spans[:, 0]).any() and spans.max() < 3600 for spans in readings.values()):
            return readings["h:m:s"]  # To be refused for the label that runs backwards.
        ask("start_time", f"The labels have clock times ({example}), but the recording's start is unknown.")
    options = fitting or {name: readings[name] for name in ["clock" if "clock" in readings else "h:m:s"]}
    first = next(iter(options.values()))
    if all(np.allclose(first, other) for other in options.values()):
        return first
    reason = f"{example} could be a time of day (clock), or time since the start in hours or in minutes."
    ask("time_unit", reason, tuple(options))


def _by_date_order(cells: list[str], marks: Marks, clock: Clock, doubt: AmbiguousInput) -> Floats:
    """03/04/2025 is whichever of the two days the recording was made on."""
    (question,) = doubt.questions
    readings = [_from_text(cells, marks, replace(clock, date_order=order)) for order in question.choices]
    fitting = [spans for spans in readings if clock.holds(spans, 14 * DAY_S)]
    if len(fitting) != 1:
        ask("date_order", question.reason, question.choices)
    return fitting[0]


def _from_time_of_day(spans: Floats, start_time: datetime, offset_s: float) -> Floats:
    """In the file's order, a step back of over half a day is midnight."""
    midnight = start_time.replace(hour=0, minute=0, second=0, microsecond=0)
    running = spans[:, 0] + DAY_S * np.cumsum(np.diff(spans[:, 0], prepend=0) < -DAY_S / 2)
    lengths = spans[:, 1] - spans[:, 0]
    lengths[lengths < -DAY_S / 2] += DAY_S
    running = running - (start_time - midnight).total_seconds()
    if (running + lengths).max() + offset_s < -DAY_S / 2:
        running += DAY_S
    return np.c_[running, running + lengths]


def _from_epoch(spans: Floats, epoch: datetime, clock: Clock) -> Floats:
    """Where only one side has a zone, both are taken as local time; UTC is local almost nowhere."""
    start = clock.start_time
    if start is None:
        ask("start_time", "The labels have dates and clock times, but the recording's start is unknown.")
    if (epoch.tzinfo is None) == (start.tzinfo is None):
        return spans - (start - epoch).total_seconds()
    spans = spans - (start.replace(tzinfo=None) - epoch.replace(tzinfo=None)).total_seconds()
    if (
        timedelta() not in (epoch.utcoffset(), start.utcoffset())
        or abs(clock.offset_s) >= _SMALLEST_ZONE_STEP_S
    ):
        return spans
    if clock.recording:
        margins = np.array([spans.min(), clock.recording.duration_s - spans.max()])
        if (np.abs(margins) < _SMALLEST_ZONE_STEP_S / 2).all():
            return spans
    utc, local = ("labels are", "recording is") if epoch.tzinfo else ("recording is", "labels are")
    ending = "with its zone, as in 2025-03-31 08:00+02:00" if epoch.tzinfo else "in the labels' local time"
    ask("start_time", f"The {utc} in UTC, and the {local} in local time. The start is needed {ending}.")
