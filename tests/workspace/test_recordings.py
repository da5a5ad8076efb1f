from dataclasses import replace
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from har_core.errors import InputError
from har_core.recording import Recording
from har_core.workspace import RepeatedRecording, Workspace, WorkspaceError
from tests.workspace.cases import corrected, files_of, labelling, wrist_recording


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    """Four row groups at 50 Hz, with a gap from 2000 s to 3000 s and one spike at 4321 s."""
    time_s = np.r_[np.arange(100_000), np.arange(150_000, 250_000)] / 50
    acc = np.random.default_rng(0).uniform(-1, 1, (len(time_s), 3)).astype(np.float32)
    acc[time_s == 4321, 1] = 50
    workspace = Workspace(tmp_path_factory.mktemp("long"))
    recording = Recording(time_s=time_s, acc=acc)
    return workspace.recordings, workspace.recordings.add("P1", recording).id, recording


def test_a_recording_comes_back_as_it_went_in(workspace):
    start = datetime(2025, 3, 3, 8, tzinfo=timezone(timedelta(hours=2)))
    recording = wrist_recording(
        name="Иванов.cwa", start_time=start, warnings=("Hm.",), simulated=True, stated_rate_hz=50.5
    )
    stored = workspace.recordings.add("P1", recording, wrist="Left", notes="two\nlines")
    again = Workspace(workspace.folder)
    loaded = again.recordings.load(stored.id)
    for field in ("time_s", "acc", "gyro"):
        np.testing.assert_array_equal(getattr(loaded, field), getattr(recording, field))
    assert (loaded.info, loaded.stated_rate_hz) == (recording.info, 50.5)
    assert (stored.wrist, stored.notes, stored.start_time) == ("left", "two\nlines", start)
    assert again.patients.get(stored.patient_id).simulated


def test_a_repeat_is_recognised_under_any_name_and_leaves_nothing(workspace, stored):
    before = files_of(workspace.folder)
    with pytest.raises(RepeatedRecording, match="P1") as refusal:
        workspace.recordings.add("P2", replace(wrist_recording(), name="copy.csv", source_sha256="other"))
    assert refusal.value.existing == stored
    with pytest.raises(InputError, match="left or right"):
        workspace.recordings.add("P3", wrist_recording(seed=1), wrist="ankle")
    assert files_of(workspace.folder) == before
    assert len(workspace.patients.all()) == 1


def test_uploading_again_mends_damaged_samples_and_keeps_the_edits(workspace, stored):
    workspace.history.record(stored.id, labelling(1, 2, "eating"), "Ana")
    path = workspace.recordings.folder(stored.id) / "samples.parquet"
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 0xFF
    path.write_bytes(content)
    with pytest.raises(WorkspaceError, match="upload the same file again"):
        workspace.recordings.load(stored.id)
    with pytest.raises(RepeatedRecording):
        workspace.recordings.add("P1", wrist_recording())
    np.testing.assert_array_equal(workspace.recordings.load(stored.id).acc, wrist_recording().acc)
    assert corrected(workspace, stored.id) == [(1, 2, "eating")]


def test_visits_are_in_order_of_their_start_which_can_be_changed(workspace, stored):
    second = workspace.recordings.add("p1", wrist_recording(seed=1), start_time=datetime(2025, 2, 1))
    assert [one.id for one in workspace.recordings.all(stored.patient_id)] == [second.id, stored.id]
    changed = workspace.recordings.update(stored.id, start_time=datetime(2025, 1, 1), wrist="right")
    assert workspace.recordings.all() == [changed, second]
    assert workspace.analysis(stored.id).info.start_time == datetime(2025, 1, 1)
    workspace.recordings.delete(stored.id)
    assert workspace.recordings.all() == [second]
    assert not list(workspace.folder.rglob(stored.id))


@given(start_s=st.floats(-100, 5100), length_s=st.floats(0, 3000))
def test_any_stretch_equals_that_slice_of_the_whole(long, start_s, length_s):
    recordings, recording_id, whole = long
    found = recordings.samples(recording_id, start_s, start_s + length_s)
    wanted = (whole.time_s >= start_s) & (whole.time_s < start_s + length_s)
    np.testing.assert_array_equal(found.time_s, whole.time_s[wanted])
    np.testing.assert_array_equal(found.acc, whole.acc[wanted])
    assert found.gyro is None


def test_blocks_keep_their_place_and_never_cross_a_gap(long):
    recordings, recording_id, _ = long
    blocks = recordings.blocks(recording_id, 1990, 3010)
    np.testing.assert_allclose(
        [(block.start_s, block.end_s) for block in blocks], [(1990, 2000), (3000, 3010)]
    )
    assert recordings.blocks(recording_id, 2100, 2900) == []


@pytest.mark.parametrize("span", [(0, 5000), (4300, 4400)])
def test_an_envelope_keeps_a_single_spike(long, span):
    recordings, recording_id, _ = long
    envelope = recordings.envelope(recording_id, "acc", *span, 500)
    assert len(envelope.time_s) <= 500
    assert envelope.high.max() == 50
    assert 0 <= 4321 - envelope.time_s[envelope.high[:, 1].argmax()] < envelope.bin_s
    assert not ((envelope.time_s >= 2000) & (envelope.time_s < 3000)).any()
