from dataclasses import replace

import pytest

from har_core.analysis import analyze
from har_core.errors import InputError
from har_core.segments import segment_table
from har_core.workspace.editing import Editor, NothingToChange
from har_core.workspace.label_export import labels_with_sources
from har_core.workspace.layers import replay
from har_core.workspace.review_queue import review_queue
from tests.workspace.cases import rows, wrist_recording

PREDICTED = [
    (0, 10, "eating", 0.95, 0.0),
    (10, 14, "typing", 0.4, 0.0),
    (14, 18, "writing", 0.9, 0.8),
    (18, 42, "rest", 0.9, 0.0),
    (50, 60, "walking", 0.99, 0.0),
]
AS_PREDICTED = [row[:3] for row in PREDICTED]


class Session:
    def __init__(self, analysis):
        self.base, self.changes = analysis, []

    @property
    def analysis(self):
        return replace(self.base, corrections=replay(self.changes).corrections)

    @property
    def editor(self):
        return Editor(self.analysis, replay(self.changes).splits_s)

    @property
    def segments(self):
        return rows(self.editor.segments, "label")

    def do(self, action, *arguments, **options):
        changes = getattr(self.editor, action)(*arguments, **options).changes
        assert all(change.is_valid() for change in changes)
        self.changes += changes


@pytest.fixture(scope="module")
def predicted():
    """Tremor from 20 s to 40 s, and a gap from 42 s to 50 s."""
    segments = segment_table(PREDICTED, ("label", "confidence", "disagreement"))
    return replace(analyze(wrist_recording()), segments=segments)


@pytest.fixture
def session(predicted):
    return Session(predicted)


def test_a_label_covers_its_span_but_no_gap_and_leaves_predictions_alone(session):
    session.do("relabel", 30, 99, " Brushing Teeth")
    assert session.segments[3:] == [(18, 30, "rest"), (30, 42, "brushing_teeth"), (50, 60, "brushing_teeth")]
    assert rows(session.analysis.segments, "label") == AS_PREDICTED


def test_an_accepted_prediction_is_reviewed_but_is_no_truth(session):
    session.do("relabel", 2, 4, "pouring")
    session.do("accept", 0, 14)
    session.do("relabel", 14, 18, "writing")
    assert session.analysis.reviewed_s == 18
    assert rows(session.analysis.truth, "label") == [(2, 4, "pouring")]
    assert session.analysis.scores.accuracy == 0
    sources = labels_with_sources(session.analysis)["source"].tolist()
    assert sources == ["accepted", "corrected", *["accepted"] * 3, "predicted", "predicted"]


def test_a_prediction_can_overrule_an_imported_label(predicted):
    session = Session(replace(predicted, labels=segment_table([(0, 14, "drinking")])))
    assert rows(review_queue(session.analysis).query("mismatch > 0"), "predicted") == AS_PREDICTED[:2]
    session.do("accept_prediction", 0, 10)
    assert session.segments[:2] == [(0, 10, "eating"), (10, 14, "drinking")]
    assert session.analysis.scores.accuracy == 0


def test_a_split_is_no_correction_and_can_be_moved_and_merged(session):
    session.do("split", 30)
    assert session.segments[3:5] == [(18, 30, "rest"), (30, 42, "rest")]
    session.do("move_boundary", 30, 33)
    session.do("move_boundary", 33, 25)
    assert session.segments[3:5] == [(18, 25, "rest"), (25, 42, "rest")]
    session.do("merge", 18, 25)
    assert (session.segments, session.analysis.reviewed_s) == (AS_PREDICTED, 0)


def test_merging_gives_the_longest_label_and_claims_only_what_changed(session):
    session.do("merge", 9, 15)
    assert session.segments[:2] == [(0, 18, "eating"), (18, 42, "rest")]
    assert rows(session.analysis.truth, "label") == [(10, 18, "eating")]


@pytest.mark.parametrize(("to_s", "truth"), [(12, (10, 12, "eating")), (7, (7, 10, "typing"))])
def test_moving_a_boundary_corrects_only_the_time_between(session, to_s, truth):
    session.do("move_boundary", 10, to_s)
    assert session.segments[:2] == [(0, to_s, "eating"), (to_s, 14, "typing")]
    assert rows(session.analysis.truth, "label") == [truth]


def test_deleted_time_counts_as_unknown_and_excluded_time_not_at_all(session):
    session.do("delete", 0, 10)
    session.do("exclude", 18, 42)
    tasks = session.analysis.tasks.set_index("activity")
    assert tasks["duration_s"].to_dict() == {"writing": 4, "typing": 4, "walking": 10, "unknown": 10}
    assert (session.analysis.overall["tremor_percent"], session.analysis.scores) == (0, None)
    session.do("include", 18, 30)
    assert (18, 30, "rest") in session.segments
    session.do("restore", 0, 60)
    assert (session.segments, session.analysis.reviewed_s) == (AS_PREDICTED, 0)


def test_a_verdict_on_tremor_overrules_the_detector(session):
    session.do("mark_tremor", 18, 42, present=False)
    session.do("mark_tremor", 0, 10, present=True)
    percent = session.analysis.tasks.set_index("activity")["tremor_percent"]
    assert (percent["rest"], percent["eating"]) == (0, 100)


@pytest.mark.parametrize(
    "call",
    [
        ("relabel", 43, 49, "rest"),
        ("split", 10),
        ("merge", 50, 60),
        ("move_boundary", 5, 6),
        ("include", 0, 10),
        ("restore", 0, 10),
    ],
    ids=lambda call: call[0],
)
def test_an_action_without_effect_says_so(session, call):
    with pytest.raises(NothingToChange):
        session.do(*call)


@pytest.mark.parametrize(
    "call", [(5, 5, "rest"), (9, 3, "rest"), (70, 80, "rest"), (float("nan"), 3, "rest"), (1, 3, " ")]
)
def test_nonsense_is_refused(session, call):
    with pytest.raises(InputError):
        session.do("relabel", *call)


def test_the_queue_holds_doubt_disagreement_and_tremor_until_they_are_reviewed(session):
    queue = review_queue(session.analysis)
    assert queue["label"].tolist() == ["rest", "writing", "typing"]
    assert queue["tremor"].tolist() == pytest.approx([20 / 24, 0, 0], abs=0.17)
    session.do("accept", 18, 42)
    session.do("exclude", 14, 18)
    assert review_queue(session.analysis)["label"].tolist() == ["typing"]
    session.do("exclude", 0, 60)
    assert review_queue(session.analysis).empty
    assert session.segments == []
