import pytest

from har_core.errors import InputError
from har_core.segments import segment_table, total_s
from har_core.workspace import Workspace
from har_core.workspace.adaptation import _even_sample, adapt_to_patient, held_out_scores
from tests.workspace.cases import corrected, labelling, rows, wrist_recording


def test_accepted_predictions_teach_nothing(workspace, stored):
    workspace.history.record(stored.id, labelling(0, 60, "rest", accepted=True), "Ana")
    with pytest.raises(InputError, match="no labels to learn from"):
        adapt_to_patient(workspace, stored.patient_id)


def test_a_model_is_adapted_for_one_patient_and_never_scored_on_what_it_learned(workspace, stored):
    second = workspace.recordings.add("P1", wrist_recording(seed=1))
    other = workspace.recordings.add("P2", wrist_recording(seed=2))
    workspace.history.record(stored.id, labelling(0, 18, "knitting"), "Ana")
    workspace.history.record(second.id, labelling(42, 58, "knitting"), "Ana")

    before, after = held_out_scores(adapt_to_patient(workspace, stored.patient_id))

    # No shipped model knows knitting.
    assert before.accuracy == 0 and after.accuracy > 0.5
    analysis = Workspace(workspace.folder).analysis(stored.id)
    assert "knitting" in analysis.segments["label"].tolist()
    assert "knitting" not in workspace.analysis(other.id).model["labels"]
    assert corrected(workspace, stored.id) == [(0, 18, "knitting")]
    assert (rows(analysis.learned), analysis.scores) == ([(0, 18)], None)
    workspace.history.record(stored.id, labelling(50, 55, "knitting"), "Ana")
    assert workspace.analysis(stored.id).scores.duration_s == pytest.approx(5)

    workspace.recordings.delete(second.id)
    assert not list(workspace.folder.rglob("*.tlmodel"))
    assert "knitting" not in workspace.analysis(stored.id).model["labels"]


def test_days_of_labels_are_sampled_from_end_to_end():
    sample = _even_sample(segment_table([(0, 86_400, "rest"), (86_400, 86_410, "drinking")]))
    rest = sample[sample["label"] == "rest"]
    assert (total_s(rest), rest["start_s"].min(), rest["end_s"].max()) == (120, 0, 86_400)
    assert rows(sample[sample["label"] == "drinking"]) == [(86_400, 86_410)]
