"""Analyses a staged recording, and only then gives it to its patient: there is never half of one."""

import json
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from dashboard.jobs.analysing import is_brief
from dashboard.jobs.job import Job, Order, Status
from dashboard.jobs.job_queue import JobQueue
from dashboard.jobs.reading import LABELS, STAGED
from dashboard.jobs.worker import Run
from har_core.workspace import Workspace, WorkspaceError
from har_core.workspace.audit import record_action
from har_core.workspace.staging import StagedRecording

_VISIT = "visit.json"


def start_adding(
    workspace: Workspace,
    staged: StagedRecording,
    pseudonym: str,
    details: dict[str, Any],
    labels: pd.DataFrame | None,
    author: str,
    *,
    audited: bool = False,
) -> Job:
    """The job takes the staged files away."""
    patient = workspace.recordings.receiver(pseudonym)

    def fill(scratch: Path) -> None:
        visit = {"pseudonym": patient.pseudonym, "details": details}
        (scratch / _VISIT).write_text(json.dumps(visit, default=datetime.isoformat))
        if labels is not None:
            labels.to_parquet(scratch / LABELS)
        staged.move_to(scratch / STAGED)

    order = Order(
        kind="add",
        name=staged.info.name,
        author=author,
        brief=is_brief([staged.folder]),
        patient_id=patient.id if workspace.patients.exists(patient.id) else None,
        details={"audited": audited},
    )
    return JobQueue(workspace).start(order, fill)


def awaited_pseudonyms(queue: JobQueue) -> list[str]:
    """Those whose recordings are on their way. They may not be patients yet, but their names are taken."""
    visits = (_visit(job) for job in queue.all("add"))
    return [visit["pseudonym"] for visit in visits if visit]


def work(run: Run, workspace: Workspace) -> Status:
    from har_core.workspace.results import RESULTS_NAME

    order, scratch = run.job.order, run.job.scratch
    staged, visit = StagedRecording.open(scratch / STAGED), _visit(run.job)
    start = visit["details"].get("start_time")
    details = visit["details"] | {"start_time": start and datetime.fromisoformat(start)}
    labels = pd.read_parquet(scratch / LABELS) if (scratch / LABELS).exists() else None
    workspace.recordings.refuse_if_stored(staged)
    run.progress(0.0, "Loading the recording")
    workspace.write_analysis(
        staged.load(), order.patient_id or "", staged.folder / RESULTS_NAME, run.progress
    )
    with run.storing():
        # By id where there is one, so that a patient who was deleted meanwhile does not come back.
        patient = workspace.patients.get(order.patient_id) if order.patient_id else visit["pseudonym"]
        stored = workspace.recordings.add_staged(patient, staged, details, labels=labels, author=order.author)
        if order.details["audited"]:
            with suppress(WorkspaceError):  # The upload itself is in the log already.
                record_action(
                    workspace.folder,
                    order.author,
                    "stored a recording",
                    job=run.job.folder.name,
                    recording=stored.id,
                )
        return run.done(stored.id)


def _visit(job: Job) -> dict[str, Any]:
    try:
        return json.loads((job.scratch / _VISIT).read_bytes())
    except FileNotFoundError:
        return {}
