"""The process that does one job of the Models page."""

import logging
import os
import shutil
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from dashboard.views.models_jobs import INTERRUPTED, Job, Jobs, Status
from har_core.errors import TremorLensError
from har_core.formula_guard import guard_formula
from har_core.progress import Progress, part

WORKSPACE_STUDY = "This workspace"
_HEARTBEAT_S = 1.0


def run(job: Job) -> None:
    status = Status()
    # Held while the result is stored, so that a late cancel cannot leave half of it.
    ending = threading.Lock()

    def progress(fraction: float, message: str) -> None:
        nonlocal status
        status = Status(fraction=fraction, message=message)

    def end(last: Status) -> None:
        shutil.rmtree(job.scratch, ignore_errors=True)
        with suppress(TremorLensError):
            job.report(last)
        # Nothing gentler stops a fit that is inside a compiled library.
        os._exit(0)

    def beat() -> None:
        while True:
            with ending:
                if job.cancelled:
                    end(Status(state="cancelled"))
                with suppress(TremorLensError):
                    job.report(status)
            time.sleep(_HEARTBEAT_S)

    threading.Thread(target=beat, daemon=True).start()
    try:
        store = _work(job, progress)
        with ending:
            end(Status(state="cancelled") if job.cancelled else Status(state="done", model_id=store()))
    except TremorLensError as error:
        failure = Status(state="failed", message=error.cause, remedy=error.remedy, source=error.source)
    except (KeyboardInterrupt, MemoryError):
        failure = INTERRUPTED
    except Exception:
        logging.getLogger("tremorlens").exception("Work for the Models page failed")
        failure = Status(
            state="failed",
            message="The work failed through a fault in TremorLens.",
            remedy="The details are in the window where TremorLens was started.",
        )
    with ending:
        end(failure)


def _work(job: Job, progress: Progress) -> Callable[[], str | None]:
    """Returns the step that stores the result, which in turn returns the id of the model concerned."""
    from har_core.activity.methods import find_method
    from har_core.activity.training_data import load_studies
    from har_core.evaluation.training import train_model
    from har_core.evaluation.validation import Design, evaluate_model
    from har_core.workspace import Workspace
    from har_core.workspace.label_export import export_study
    from har_core.workspace.models import model_sha256

    request, workspace = job.request, Workspace(job.folder.parents[1])
    reading, rest = part(progress, 0.0, 0.05), part(progress, 0.05, 1.0)
    if request.folders:
        recordings = load_studies(request.folders, not request.own_labels, reading)
    else:
        export_study(workspace, job.scratch / WORKSPACE_STUDY)
        recordings = load_studies([job.scratch / WORKSPACE_STUDY], progress=reading)
        shutil.rmtree(job.scratch)
        # A model outlives its patients, so it knows them by random ids and not by their pseudonyms.
        ids = {patient.pseudonym: patient.id for patient in workspace.patients.all() if not patient.demo}
        ids |= {guard_formula(pseudonym): key for pseudonym, key in ids.items()}
        recordings = [replace(one, subject=ids.get(one.subject, one.subject)) for one in recordings]
    if request.method:
        method = find_method(request.method, quick=request.quick)
        design = Design(split=request.split, folds=request.folds) if request.split else None
        model, _ = train_model(method, recordings, name=request.name, design=design, progress=rest)
        return lambda: workspace.models.add(model).id
    stored = workspace.models.get(request.model_id) if request.model_id else None
    report = evaluate_model(workspace.models.load(stored), recordings, Design(), rest)

    def store() -> str | None:
        Jobs(workspace.folder).add_evaluation(model_sha256(stored), report.evaluation)
        return request.model_id

    return store


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(5)  # The dashboard stays quick meanwhile.
    run(Job(Path(sys.argv[1])))
