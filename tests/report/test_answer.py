from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import har_core
from har_core.corrections import Corrections
from har_core.report.answer import activity_source, answer_sentences, finding, warnings_of
from har_core.report.tables import activity_table
from har_core.report.words import duration_text, number_text, percent_text, time_text
from har_core.segments import segment_table
from tests.recordings import trembling_arm


def analysed(duration_s, labels, **arm):
    table = trembling_arm(duration_s, **arm).to_numpy()
    recording = har_core.Recording(time_s=table[:, 0], acc=table[:, 1:4], gyro=table[:, 4:])
    return har_core.analyze(recording, labels=segment_table(labels))


@pytest.fixture(scope="module")
def half_trembling():
    return analysed(240, [(0, 2, "drinking"), (2, 120, "writing"), (120, 240, "rest")], tremor_from_s=120)


def test_the_answer_names_share_frequency_size_and_place(half_trembling):
    share, character, place = answer_sentences(half_trembling)
    assert share in [
        f"Tremor was present for {n}% of the 4.0 min that could be assessed." for n in (50, 51, 52)
    ]
    assert (
        character
        == "It was mostly rest tremor, at about 5.0 Hz, and typically moved the wrist by 2.0 mm and 1.8°."
    )
    assert place == "It was worst at rest (100% of the time)."


def test_nights_are_named_with_the_figure_by_day():
    table = trembling_arm(120, tremor_from_s=60).to_numpy(copy=True)
    table[table[:, 0] >= 60, 0] += 9 * 3600
    recording = har_core.Recording(time_s=table[:, 0], acc=table[:, 1:4], start_time=datetime(2025, 3, 3, 2))
    analysis = har_core.analyze(recording, labels=segment_table([(0, 10 * 3600, "rest")]))
    assert analysis.overall["tremor_percent"] == pytest.approx(50)
    assert warnings_of(analysis)[-1].endswith("Time with tremor from 07:00 to 23:00: 100%.")


def test_two_tremors_are_not_reported_as_one_between_them():
    table = trembling_arm(120, tremor_from_s=120)
    table["acc_x"] += np.sin(2 * np.pi * np.where(table["time_s"] < 60, 4.5, 7) * table["time_s"])
    recording = har_core.Recording(time_s=table["time_s"].to_numpy(), acc=table.to_numpy()[:, 1:4])
    analysis = har_core.analyze(recording, labels=segment_table([(0, 119.98, "rest")]))
    assert "4.5–7.0 Hz" in answer_sentences(analysis)[1]
    assert analysis.tasks["activity"].tolist() == ["rest"]


def test_a_steady_arm_gets_no_frequency():
    analysis = analysed(60, [(0, 60, "rest")], tremor_from_s=60)
    assert finding(analysis) == "no_tremor"
    assert "Hz" not in " ".join(answer_sentences(analysis))


def test_too_little_data_is_never_zero(half_trembling):
    assert activity_table(half_trembling).loc["drinking", "Time with tremor"] == "too little data"


def test_nothing_left_to_assess_is_said_so(half_trembling):
    analysis = replace(half_trembling, corrections=Corrections(excluded=segment_table([(0, 240)], ())))
    assert finding(analysis) == "not_assessed"
    assert answer_sentences(analysis)[0] == "Tremor could not be assessed in this recording."


def test_an_accepted_prediction_is_reviewed_but_is_no_truth(half_trembling):
    edits = segment_table([(0, 30, "rest", True), (30, 60, "eating", False)], ("label", "accepted"))
    analysis = replace(half_trembling, labels=None, corrections=Corrections(activities=edits))
    assert analysis.truth.to_numpy().tolist() == [[30, 60, "eating"]]
    assert "Reviewed by hand: 1.0 min (25%)" in activity_source(analysis)


@pytest.mark.parametrize("rows", [[(0, 9, "a"), (5, 12, "b")], [(5, 5, "a")], [(0, 5, None)]])
def test_faulty_labels_are_refused(rows):
    with pytest.raises(har_core.InputError, match="The label at"):
        analysed(20, rows)


def test_every_public_name_exists():
    assert all(getattr(har_core, name) for name in har_core.__all__)


def test_numbers_in_words():
    assert [duration_text(s) for s in (9, 90, 3599, 5400, 3 * 86400)] == [
        "9 s",
        "1.5 min",
        "1 h 00 min",
        "1 h 30 min",
        "3 d 0 h",
    ]
    assert [percent_text(p) for p in (0, 0.2, 49.6, 99.9)] == ["0%", "under 1%", "50%", "over 99%"]
    assert [number_text(v, "mm") for v in (0.0123, 2.04, 123.4)] == ["0.012 mm", "2.0 mm", "123 mm"]
    assert time_text(3725) == "1:02:05"
    assert time_text(7200, pd.Timestamp("2025-03-03 23:00").to_pydatetime()) == "4 Mar 01:00:00"
