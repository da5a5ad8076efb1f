import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from har_core.recording import Block
from har_core.report.timeline import (
    COLUMNS,
    View,
    commonest_activities,
    largest_steps,
    signal_traces,
    tremor_shares,
    visible_marks,
)
from har_core.segments import label_at, segment_table

WEEK = View(0, 7 * 86400)


@given(st.floats(-1e6, 1e6), st.floats(0, 1e6), st.floats(3, 1e6))
def test_a_view_stays_inside_the_recording(middle_s, width_s, duration_s):
    view = View.around(middle_s, width_s, duration_s)
    assert 0 <= view.start_s < view.end_s <= duration_s + 1e-6


def test_a_two_second_burst_shows_in_a_week():
    starts = np.arange(0, WEEK.end_s, 2.0)
    steps = pd.DataFrame({"start_s": starts, "end_s": starts + 2, "size": np.where(starts == 400_000, 9, 1)})
    shown = largest_steps(steps, "size", WEEK)
    assert len(shown) == COLUMNS
    assert len(shown.query("size == 9 and start_s <= 400_000 < end_s")) == 1
    marks = visible_marks(steps[steps["size"] == 9], WEEK)
    assert (marks["end_s"] - marks["start_s"]).tolist() == pytest.approx([WEEK.width_s / COLUMNS])


def test_crowded_segments_keep_their_labels_and_gaps():
    rows = [
        (t, t + 10, "rest" if t < 30_000 else "eating")
        for t in range(0, 60_000, 10)
        if not 10_000 <= t < 20_000
    ]
    shown = commonest_activities(segment_table(rows), View(0, 60_000))
    assert len(shown) <= COLUMNS
    assert list(label_at(shown, [5_000, 15_000, 25_000, 45_000], None)) == ["rest", None, "rest", "eating"]


def test_a_column_shows_what_fills_it_and_not_what_lies_at_its_middle():
    segments = segment_table(
        [(0, 4, "rest", 1.0), (4, 6, "eating", 0.5), (6, 8, "rest", 1.0)], ("label", "confidence")
    )
    [column] = commonest_activities(segments, View(0, 10), 1).to_dict("records")
    assert (column["label"], column["share"], column["confidence"]) == ("rest", 0.75, 0.875)


def test_the_share_of_tremor_is_of_the_assessed_time():
    steps = segment_table([(0, 2, 1.0), (2, 8, 0.0), (8, 20, np.nan), (20, 30, 0.0)], ("tremor",))
    shares = tremor_shares(steps, View(0, 10 * COLUMNS))
    np.testing.assert_allclose(shares[:4], [0.25, np.nan, 0, np.nan])


@pytest.mark.parametrize("view", [View(10, 12), View(5, 595)])
def test_traces_part_movement_from_tremor_at_any_zoom(view):
    time_s = np.arange(600 * 20) / 20
    moving = np.radians(50 * np.sin(2 * np.pi * 0.5 * time_s) + 10 * np.sin(2 * np.pi * 6.3 * time_s))
    traces = signal_traces([Block(0, 20, gyro=np.column_stack([moving] * 3))], "gyro", view)
    assert len(traces.time_s) <= 4 * COLUMNS + 1
    assert np.nanmax(traces.voluntary) == pytest.approx(50, rel=0.02)
    assert np.nanmax(traces.tremor) == pytest.approx(10, rel=0.03)
