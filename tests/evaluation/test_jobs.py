import os
import subprocess
import sys
import time

import pytest

from dashboard.views import models_jobs
from dashboard.views.models_jobs import INTERRUPTED, SILENCE_S, Jobs, Request
from har_core.activity.training_data import subject_code
from har_core.errors import InputError
from har_core.readers.study import read_study
from har_core.workspace import Workspace
from tests.toy_study import write_toy_study

REQUEST = Request(name="Mine", folders=[], method="ensemble")


@pytest.fixture
def workers(monkeypatch):
    """Processes that only wait, in place of real workers."""
    started, popen = [], subprocess.Popen

    def idle(*_, **__):
        started.append(popen([sys.executable, "-c", "import time; time.sleep(600)"]))
        return started[-1]

    monkeypatch.setattr(models_jobs.subprocess, "Popen", idle)
    yield started
    for worker in started:
        worker.kill()
        worker.wait()


def test_a_running_job_is_found_again_and_holds_up_the_next(workers, tmp_path):
    Jobs(tmp_path).start(REQUEST)
    assert Jobs(tmp_path).current().request == REQUEST
    with pytest.raises(InputError, match="still running"):
        Jobs(tmp_path).start(REQUEST)


def test_a_killed_worker_is_reported_and_its_copies_of_recordings_go(workers, tmp_path):
    job = Jobs(tmp_path).start(REQUEST)
    job.scratch.mkdir()
    workers[0].kill()
    for _ in range(600):
        if job.scratch.exists():
            time.sleep(0.1)
    assert (job.status, job.scratch.exists()) == (INTERRUPTED, False)


def test_a_job_that_fell_silent_gives_way_to_the_next(workers, tmp_path):
    job = Jobs(tmp_path).start(REQUEST)
    os.utime(job.folder / "status.json", (time.time() - 2 * SILENCE_S,) * 2)
    assert job.status == INTERRUPTED
    assert Jobs(tmp_path).start(REQUEST) == Jobs(tmp_path).current()
    assert job.cancelled


def test_training_on_the_workspace_keeps_no_copy_and_no_pseudonym(tmp_path):
    study = read_study(write_toy_study(tmp_path / "toy", 2, sensors=("acc",)))
    workspace = Workspace(tmp_path / "workspace")
    for entry in study.entries:
        workspace.recordings.add(f"Jane {entry.subject}", study.recording(entry), labels=study.labels(entry))
    job = Jobs(workspace.folder).start(Request(name="Mine", folders=[], method="paper-svm", split="person"))
    while job.status.state == "running":
        time.sleep(0.2)
    card = workspace.models.get(job.status.model_id).card
    known = {entry["subject"] for entry in card["trained_on"]}
    assert known == {subject_code(patient.id) for patient in workspace.patients.all()}
    assert "Jane" not in str(card)
    assert {path.name for path in job.folder.iterdir()} == {"request.json", "status.json"}
