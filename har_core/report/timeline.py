"""Any stretch of an analysis, from a week to a second, reduced to what a screen can show.

Where many values share a pixel the extremes are kept, so that a short burst stays visible.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from har_core.analysis import Analysis
from har_core.recording import Block, Floats
from har_core.segments import intersect, midpoints_s, row_at, segment_table, union
from har_core.signal.filters import voluntary
from har_core.signal.resampling import resample

COLUMNS = 900
NARROWEST_S = 1.0
_SMOOTH_RATE_HZ = 120.0


class View(NamedTuple):
    start_s: float
    end_s: float

    @property
    def width_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def middle_s(self) -> float:
        return (self.start_s + self.end_s) / 2

    @classmethod
    def around(cls, middle_s: float, width_s: float, duration_s: float) -> "View":
        """The nearest such view that lies inside the recording."""
        width_s = min(max(width_s, NARROWEST_S), duration_s)
        start_s = min(max(middle_s - width_s / 2, 0.0), duration_s - width_s)
        return cls(start_s, start_s + width_s)

    def column_of(self, time_s: Floats, columns: int = COLUMNS) -> np.ndarray:
        return ((time_s - self.start_s) / self.width_s * columns).astype(int).clip(0, columns - 1)

    def edges_s(self, columns: int = COLUMNS) -> Floats:
        return np.linspace(self.start_s, self.end_s, columns + 1)


def in_view(spans: pd.DataFrame, view: View) -> pd.DataFrame:
    return intersect(spans, segment_table([view], ()))


def visible_segments(segments: pd.DataFrame, view: View) -> pd.DataFrame:
    """The segments in view; if there are more than columns, the one at the middle of each column."""
    shown = in_view(segments, view)
    if len(shown) <= COLUMNS:
        return shown
    edges = view.edges_s()
    rows = row_at(shown, (edges[:-1] + edges[1:]) / 2)
    first = np.flatnonzero(np.r_[True, rows[1:] != rows[:-1]])
    filled = rows[first] >= 0
    ends = edges[np.r_[first[1:], COLUMNS]]
    return shown.iloc[rows[first][filled]].assign(start_s=edges[first][filled], end_s=ends[filled])


def visible_marks(spans: pd.DataFrame, view: View) -> pd.DataFrame:
    """The spans in view, joined where they are less than a column apart, and none narrower than one."""
    shown, column_s = in_view(spans, view), view.width_s / COLUMNS
    if shown.empty:
        return segment_table(columns=())
    starts = shown["start_s"].to_numpy()
    ends = np.maximum(shown["end_s"].to_numpy(), starts + column_s)
    apart = starts[1:] - ends[:-1] > column_s / 2
    return pd.DataFrame({"start_s": starts[np.r_[True, apart]], "end_s": ends[np.r_[apart, True]]})


def largest_steps(steps: pd.DataFrame, size: str, view: View) -> pd.DataFrame:
    """The steps in view; where several share a column, the largest by ``size``, drawn that wide."""
    shown = in_view(steps.dropna(subset=size), view)
    if shown.empty or (shown["end_s"] - shown["start_s"]).median() >= view.width_s / COLUMNS:
        return shown
    largest = shown[size].groupby(view.column_of(midpoints_s(shown))).idxmax()
    edges = view.edges_s()
    return shown.loc[largest].assign(start_s=edges[largest.index], end_s=edges[largest.index + 1])


def spectrogram_db(analysis: Analysis, sensor: str, view: View) -> Floats:
    """(frequencies, columns) of mean power density. NaN in gaps."""
    steps, spectra = analysis.measures.steps, analysis.measures.spectra[sensor]
    edges = view.edges_s()
    rows = row_at(steps, (edges[:-1] + edges[1:]) / 2)
    image = np.full((COLUMNS, spectra.shape[1]), np.nan, dtype=np.float32)
    image[rows >= 0] = spectra[rows[rows >= 0]]
    first = np.searchsorted(midpoints_s(steps), edges)
    for column in np.flatnonzero(np.diff(first) > 0):
        part = spectra[first[column] : first[column + 1]]
        counts = np.isfinite(part).sum(axis=0)
        image[column] = np.nansum(part, axis=0) / np.where(counts > 0, counts, np.nan)
    return 10 * np.log10(np.maximum(image.T, 1e-12))


class Traces(NamedTuple):
    """Three axes each, in m/s² or °/s, with a row of NaN at every gap."""

    time_s: Floats
    voluntary: Floats
    tremor: Floats


def signal_traces(blocks: Sequence[Block], sensor: str, view: View) -> Traces:
    """The signal below and above the 4 Hz cut. ``blocks`` should reach a few seconds beyond the view."""
    parts = [np.empty((0, 7))]
    for block in blocks:
        if view.width_s * _SMOOTH_RATE_HZ <= 2 * COLUMNS and block.rate_hz < _SMOOTH_RATE_HZ:
            # A few samples a cycle, joined by straight lines, would hide the tremor's true shape.
            block = resample(block, _SMOOTH_RATE_HZ)
        values = np.degrees(block.gyro) if sensor == "gyro" and block.gyro is not None else block.acc
        assert values is not None
        slow = voluntary(values, block.rate_hz)
        inside = slice(*np.searchsorted(block.time_s, view))
        table = np.column_stack([block.time_s[inside], slow[inside], (values - slow)[inside]])
        if len(table):
            per_column = view.width_s * block.rate_hz / COLUMNS
            parts += [_extremes(table, view) if per_column > 4 else table, np.full((1, 7), np.nan)]
    joined = np.concatenate(parts)
    return Traces(joined[:, 0], joined[:, 1:4].astype(np.float32), joined[:, 4:].astype(np.float32))


def _extremes(table: Floats, view: View) -> Floats:
    first = np.flatnonzero(np.diff(view.column_of(table[:, 0]), prepend=-1))
    pairs = np.stack([np.minimum.reduceat(table, first), np.maximum.reduceat(table, first)], axis=1)
    return pairs.reshape(-1, table.shape[1])


def stretch_for(analysis: Analysis, activity: str) -> View:
    """Where to look at an activity: its longest run of tremor, or else its longest stretch."""
    tremor = analysis.tremor
    own = analysis.activities[analysis.activities["label"] == activity]
    trembling = tremor[(tremor["activity"] == activity) & (tremor["tremor"] == 1)]
    spans = union(trembling if len(trembling) else own)
    longest = spans.loc[(spans["end_s"] - spans["start_s"]).idxmax()]
    return view_of(longest["start_s"], longest["end_s"], analysis.info.duration_s)


def view_of(start_s: float, end_s: float, duration_s: float) -> View:
    """A span with a little of what surrounds it."""
    return View.around((start_s + end_s) / 2, 1.2 * (end_s - start_s) + 6, duration_s)
