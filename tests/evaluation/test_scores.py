import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import f1_score

from har_core.evaluation.calibration import calibration
from har_core.evaluation.episodes import count_episodes, episode_scores
from har_core.evaluation.scores import Scores, pool_scores, score_labels, score_segments
from har_core.evaluation.statistics import holm, macro_f1_interval, paired_test
from har_core.segments import segment_table

TRUTH = segment_table([(0, 10, "eating"), (10, 20, "walking"), (30, 40, "unknown")])
PREDICTED = segment_table([(0, 8, "eating"), (8, 15, "walking"), (15, 50, "unknown")])


def test_scores_of_a_case_worked_on_paper():
    scores = score_segments(TRUTH, PREDICTED)
    assert scores.confusion.to_numpy().tolist() == [[8, 2, 0], [0, 5, 5], [0, 0, 0]]
    expected = [[1, 0.8, 16 / 18, 10], [5 / 7, 0.5, 10 / 17, 10]]
    assert scores.per_activity.set_index("activity").to_numpy() == pytest.approx(np.array(expected))
    assert scores.accuracy == 0.65
    assert Scores.from_dict(scores.to_dict()).macro_f1 == pytest.approx((16 / 18 + 10 / 17) / 2)
    assert pool_scores([scores, None, scores]).confusion.equals(2 * scores.confusion)


def test_there_are_no_scores_without_shared_time():
    assert score_segments(TRUTH, segment_table([(20, 40, "eating")])) is None
    assert score_segments(segment_table(), PREDICTED) is None


@given(st.lists(st.tuples(st.sampled_from("abc"), st.sampled_from("abcd")), min_size=1))
def test_scores_match_scikit_learn(pairs):
    true, predicted = zip(*pairs, strict=True)
    tables = [segment_table((at, at + 1, label) for at, label in enumerate(row)) for row in (true, predicted)]
    scores = score_segments(*tables)
    assert scores.macro_f1 == pytest.approx(
        f1_score(true, predicted, labels=sorted(set(true)), average="macro")
    )
    assert scores.weighted_f1 == pytest.approx(f1_score(true, predicted, average="weighted"))
    assert scores.accuracy == pytest.approx(np.mean(np.array(true) == predicted))


def test_episodes_of_a_case_worked_on_paper():
    truth = segment_table(
        [
            *[(0, 5, "drinking"), (5, 10, "drinking"), (10, 100, "no_task")],
            *[(100, 110, "drinking"), (110, 1800, "rest")],
        ]
    )
    predicted = segment_table(
        [
            *[(0, 3, "drinking"), (3, 6, "rest"), (6, 12, "drinking")],  # found, in two pieces
            *[(12, 50, "rest"), (50, 55, "drinking"), (55, 108, "rest")],  # false
            *[(108, 112, "drinking"), (112, 120, "typing"), (120, 1900, "no_task")],  # missed; false
            (1900, 2000, "typing"),  # nobody knows
        ]
    )
    scores = episode_scores([count_episodes(truth, predicted)], hours=0.5)
    counts = [(r["activity"], r["episodes"], r["found"], r["false"]) for r in scores["per_activity"]]
    assert counts == [("drinking", 2, 1, 1), ("typing", 0, 0, 1)]
    assert [scores[key] for key in ("precision", "recall", "f1", "false_per_hour")] == [1 / 3, 0.5, 0.4, 4]


def test_a_recording_without_tasks_has_no_episodes():
    resting = segment_table([(0, 10, "rest")])
    scores = episode_scores([count_episodes(resting, resting)], hours=1)
    assert (scores["episodes"], scores["recall"], scores["per_activity"]) == (0, None, [])


def test_calibration_error_of_a_case_worked_on_paper():
    rows = [("a", "a", 1.0, 30), ("a", "b", 1.0, 10), ("a", "a", 0.55, 60), ("a", "unknown", 0.0, 500)]
    pieces = pd.DataFrame(rows, columns=["true", "label", "confidence", "weight"])
    assert calibration(pieces)["error"] == pytest.approx(0.4 * 0.25 + 0.6 * 0.45)
    assert calibration(pieces[3:]) is None


def test_the_paired_test_reproduces_students_sleep_data():
    first = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]
    second = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0]
    result = paired_test(first, second)
    assert [result[key] for key in ("t", "p", "cohens_d")] == pytest.approx(
        [4.0621, 0.002833, 1.2846], rel=1e-3
    )
    assert result["shapiro_p"] == pytest.approx(stats.shapiro(np.subtract(first, second)).pvalue)


def test_the_paired_test_declines_where_it_cannot_tell():
    assert paired_test([1, 1, 1], [1, 1, 1])["p"] is None
    assert paired_test([1], [0])["p"] is None
    assert paired_test([1, 3], [0, 0])["shapiro_p"] is None


def test_holm_of_a_case_worked_on_paper():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, None, 0.01]) == [1.0, None, 0.03]


def test_the_interval_reflects_differences_between_people():
    right, wrong = score_labels(["a", "b"], ["a", "b"]), score_labels(["a", "b"], ["b", "a"])
    assert macro_f1_interval([right] * 5) == [1, 1]
    assert macro_f1_interval([right, wrong] * 50) == pytest.approx([0.4, 0.6], abs=0.015)
    assert macro_f1_interval([right] * 4) is None
