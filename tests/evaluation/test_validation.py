from dataclasses import dataclass, field, replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from har_core.activity.model import LabelledRecording
from har_core.activity.training_data import load_studies, load_study, people_record
from har_core.errors import InputError
from har_core.evaluation.outcomes import Outcome, cut_trials
from har_core.evaluation.splits import folds_by_person, folds_by_study, person
from har_core.evaluation.summary import summarize
from har_core.evaluation.validation import Design, evaluate_method, evaluate_model
from har_core.segments import segment_table
from tests.toy_study import write_toy_study

LABELS = segment_table([(0, 10, "eating"), (10, 20, "walking")])


@dataclass
class Memoriser:
    """A method and its model: perfect on people that it has seen, and says "eating" for anyone else."""

    seen: list = field(default_factory=list)

    @property
    def card(self):
        labels = {label for one in self.seen for label in one.labels["label"]}
        return {"labels": sorted(labels), "trained_on": people_record(self.seen)}

    def fit(self, recordings, progress=None):
        return Memoriser(list(recordings))

    def predict(self, blocks):
        for one in self.seen:
            if one.blocks is blocks:
                return one.labels.assign(confidence=1.0)
        return segment_table(((b.start_s, b.end_s, "eating", 1.0) for b in blocks), ("label", "confidence"))


@pytest.fixture(scope="module")
def toy(tmp_path_factory):
    return write_toy_study(tmp_path_factory.mktemp("validation") / "toy")


def listed(study, subject, group="control"):
    return LabelledRecording(study, subject, group, [], LABELS)


@given(st.lists(st.tuples(st.sampled_from("ab"), st.sampled_from("123456"))), st.integers(2, 8))
def test_everyone_is_tested_once_and_never_trained_on_then(rows, count):
    recordings = [listed(*row) for row in [("a", "1"), ("b", "1"), *rows]]
    folds = folds_by_person(recordings, count)
    assert len(folds) == min(count, len(set(map(person, recordings))))
    assert sorted(id(one) for fold in folds for one in fold.test) == sorted(map(id, recordings))
    for fold in folds:
        assert set(map(person, fold.train)).isdisjoint(map(person, fold.test))
        assert len(fold.train) + len(fold.test) == len(recordings)


def test_each_of_seven_folds_has_a_patient_whatever_the_order():
    recordings = [listed("a", str(n), "pd" if n < 7 else "control") for n in range(28)]
    folds, again = folds_by_person(recordings), folds_by_person(recordings[::-1])
    assert [sorted(one.group for one in fold.test) for fold in folds] == [["control"] * 3 + ["pd"]] * 7
    assert [set(fold.test) for fold in folds] == [set(fold.test) for fold in again]


def test_one_person_or_one_study_cannot_be_split():
    with pytest.raises(InputError, match="at least 2 people"):
        folds_by_person([listed("a", "1"), listed("a", "1")])
    with pytest.raises(InputError, match="at least 2 studies"):
        folds_by_study([listed("a", "1"), listed("a", "2")])


@pytest.mark.parametrize(("design", "amount"), [(Design(), 360), (Design(trial_s=10), 36)])
def test_memorising_people_earns_nothing(toy, design, amount):
    scores = evaluate_method(Memoriser(), load_study(toy), design).evaluation["scores"]
    assert scores["accuracy"] == pytest.approx(1 / 3, abs=1e-3)
    assert scores["duration_s"] == pytest.approx(amount, abs=0.2)


def test_a_study_left_out_is_also_scored_on_shared_activities_alone(toy, tmp_path):
    other = write_toy_study(tmp_path / "other", 1, seed=1, labels=("eating", "cutting"))
    evaluation = evaluate_method(Memoriser(), load_studies([toy, other]), Design(split="study")).evaluation
    figures = {row["study"]: (row["macro_f1"], row["shared_macro_f1"]) for row in evaluation["studies"]}
    assert figures["other"] == pytest.approx((1 / 3, 1), abs=1e-3)
    assert figures["toy"] == pytest.approx((1 / 6, 1), abs=1e-3)
    assert "Cutting food" in evaluation["notes"][0]


@pytest.mark.parametrize(
    "disguise",
    [
        lambda one: one,
        lambda one: replace(one, study="copy", subject=f"new {one.subject}"),
        lambda one: replace(one, fingerprint="another visit"),
        lambda one: replace(one, study="copy", fingerprint=one.fingerprint if one.subject == "p0" else "new"),
    ],
)
def test_a_stored_model_is_not_tested_on_its_own_people(toy, disguise):
    people = load_study(toy)
    report = evaluate_model(Memoriser(people[:3]), [disguise(one) for one in people], Design())
    assert [row["subject"] for row in report.people] == [disguise(people[3]).subject]
    assert "trained on them: 3" in report.evaluation["notes"][0]
    with pytest.raises(InputError, match="every one of these people"):
        evaluate_model(Memoriser(people), [disguise(one) for one in people], Design())


def test_doubt_about_who_was_seen_is_stated(toy, tmp_path):
    namesakes = load_study(write_toy_study(tmp_path / "other", 2, seed=1))
    assert (
        "same people"
        in evaluate_model(Memoriser(load_study(toy)), namesakes, Design()).evaluation["notes"][0]
    )
    assert "may have been seen" in evaluate_model(Memoriser(), namesakes, Design()).evaluation["title"]


def test_a_study_given_twice_is_refused(toy):
    with pytest.raises(InputError, match="one person would count as two"):
        load_studies([toy, toy])


def test_values_that_a_device_filled_in_are_not_learned_from(tmp_path):
    study = write_toy_study(tmp_path / "toy", 1)
    table = pd.read_parquet(study / "p0.parquet")
    table.iloc[1000:, 1:] = table.iloc[1000, 1:].to_numpy()
    table.to_parquet(study / "p0.parquet")
    assert sum(block.duration_s for block in load_study(study)[0].blocks) == pytest.approx(40, abs=2)


def test_trials_are_cut_without_stubs_or_unrecorded_time(toy):
    labels = segment_table([(0, 59.8, "a"), (60, 63, "b"), (63, 100, "c"), (200, 230, "d")])
    trials = cut_trials(labels, load_study(toy)[0].blocks, 30)
    assert trials.to_numpy().tolist() == [[0, 30, "a"], [30, 59.8, "a"], [60, 63, "b"], [63, 93, "c"]]


def test_each_window_length_is_compared_with_the_ensemble():
    def switching_at(time_s):
        return segment_table([(0, time_s, "eating"), (time_s, 20, "walking")])

    outcomes = [
        Outcome(
            fold=str(late),
            study="a",
            subject=str(late),
            truth=LABELS,
            predicted=LABELS,
            by_window={5.0: switching_at(10 + late), 10.0: LABELS.replace("walking", "rest")},
        )
        for late in (1, 2, 3)
    ]
    windows = summarize(outcomes, title="", split="person")["windows"]
    short, long = windows["lengths"]
    assert short["each"] == pytest.approx([(20 / (20 + n) + (20 - 2 * n) / (20 - n)) / 2 for n in (1, 2, 3)])
    assert short["holm_p"] == pytest.approx(2 * short["p"])
    assert (long["difference"], long["p"]) == (0.5, None)
    assert [(row["activity"], row["window_s"]) for row in windows["best"]] == [("eating", 10), ("walking", 5)]
