"""The process that does one job of the Models page."""

import logging
import os
import shutil
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dashboard.views.models_jobs import INTERRUPTED, Job, Jobs, Status
from har_core.errors import TremorLensError
from har_core.formula_guard import guard_formula
from har_core.progress import Progress, part

if TYPE_CHECKING:
    from har_core.research.targets import Plan, Target
    from har_core.workspace import Workspace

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
    from har_core.activity.model_file import predicts
    from har_core.research.registry import find_method
    from har_core.research.targets import TARGETS, Plan
    from har_core.workspace import Workspace
    from har_core.workspace.models import model_sha256

    request, workspace = job.request, Workspace(job.folder.parents[1])
    reading, rest = part(progress, 0.0, 0.05), part(progress, 0.05, 1.0)
    plan = Plan(
        own_labels=request.own_labels,
        activity=request.activities,
        split=request.split or "person",
        folds=request.folds,
    )
    shown: str | None
    if request.method:
        method = find_method(request.method)
        settings = method.settings(quick=request.quick)
        data = _read(job, workspace, method.target, plan, reading)
        if method.target.keeps_model:
            model, _ = method.target.train(
                settings, data, request.name, plan if request.split else None, rest
            )
            return lambda: workspace.models.add(model).id
        evaluation = method.target.evaluate(settings, data, plan, rest).evaluation
        evaluation["title"] += ", quick setting" * request.quick
        key, shown = request.method, request.method
    else:
        stored = workspace.models.get(request.model_id) if request.model_id else None
        model = workspace.models.load(stored)
        target = TARGETS[predicts(model.card)]
        evaluation = target.test(model, _read(job, workspace, target, plan, reading), plan, rest).evaluation
        key, shown = model_sha256(stored), request.model_id

    def store() -> str | None:
        Jobs(workspace.folder).add_evaluation(key, evaluation)
        return shown

    return store


def _read(job: Job, workspace: "Workspace", target: "Target", plan: "Plan", progress: Progress) -> Any:
    import pandas as pd

    from har_core.readers.study import INDEX
    from har_core.workspace.label_export import export_study
    from har_core.workspace.rated_examples import WORKSPACE_STUDY, read_data

    if job.request.folders or target.reads_ratings:
        return read_data(target, [*map(Path, job.request.folders)] or [workspace.folder], plan, progress)
    study = job.scratch / WORKSPACE_STUDY
    export_study(workspace, study)
    # A model outlives its patients, so it knows them by random ids and not by their pseudonyms.
    ids = {guard_formula(one.pseudonym): one.id for one in workspace.patients.all() if not one.demo}
    index = pd.read_csv(study / INDEX, dtype=str, keep_default_na=False)
    index.assign(subject=index["subject"].map(ids)).to_csv(study / INDEX, index=False)
    data = target.read([study], plan, progress)
    # A study tool reads as it works, and its copies go when it ends.
    if target.keeps_model:
        shutil.rmtree(job.scratch)
    return data


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(5)  # The dashboard stays quick meanwhile.
    run(Job(Path(sys.argv[1])))
