"""Background work for the Models page. Its state is in files, so it outlives a refresh or a restart."""

import json
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal
from uuid import uuid4

from har_core.bundle import dashboard_environment
from har_core.errors import InputError
from har_core.workspace.files import make_private_folder, remove, replacing

SILENCE_S = 90
"""The worker writes its status every second, so after this long it is gone."""

_STARTING = threading.Lock()


@dataclass(frozen=True, kw_only=True)
class Request:
    """Trains ``method`` if there is one; otherwise tests ``model_id`` (None is the shipped model)."""

    name: str
    folders: list[str]
    """Study folders; none means the labels in the workspace."""
    own_labels: bool = False
    method: str | None = None
    quick: bool = False
    split: Literal["person", "study"] | None = None
    folds: int | None = None
    """None leaves it to the method."""
    activities: tuple[str, ...] = ()
    model_id: str | None = None


@dataclass(frozen=True, kw_only=True)
class Status:
    state: Literal["running", "done", "failed", "cancelled"] = "running"
    fraction: float = 0.0
    message: str = "Starting"
    remedy: str = ""
    source: str | None = None
    model_id: str | None = None


INTERRUPTED = Status(
    state="failed",
    message="The work stopped before it finished: it was interrupted, or ran out of memory.",
    remedy="Start it again, with the quick setting if the study is large.",
)


@dataclass(frozen=True)
class Job:
    folder: Path

    @property
    def request(self) -> Request:
        asked = _read(self.folder / "request.json")
        asked["activities"] = tuple(asked.get("activities", ()))
        return Request(**asked)

    @property
    def elapsed_s(self) -> float:
        return time.time() - (self.folder / "request.json").stat().st_mtime

    @property
    def status(self) -> Status:
        path = self.folder / "status.json"
        try:
            status, age_s = Status(**_read(path)), time.time() - path.stat().st_mtime
        except (FileNotFoundError, ValueError, TypeError):
            return INTERRUPTED
        return INTERRUPTED if status.state == "running" and age_s > SILENCE_S else status

    @property
    def cancelled(self) -> bool:
        return (self.folder / "cancel").exists() or not self.folder.exists()

    @property
    def scratch(self) -> Path:
        """For copies of patients' recordings, which go as soon as they are read."""
        return self.folder / "scratch"

    def report(self, status: Status) -> None:
        _write(self.folder / "status.json", asdict(status))

    def cancel(self) -> None:
        with suppress(FileNotFoundError):
            (self.folder / "cancel").touch()

    def dismiss(self) -> None:
        remove(self.folder)


class Jobs:
    """One job at a time, and the evaluations that jobs have made.

    These are kept under a model's SHA-256, or under the name of a method that keeps no model.
    """

    def __init__(self, workspace_folder: Path) -> None:
        self.folder = workspace_folder / "training"

    def current(self) -> Job | None:
        """The job that is running, or that has ended and not been dismissed."""
        job = next((Job(path.parent) for path in self.folder.glob("job-*/request.json")), None)
        if job and job.scratch.exists() and job.status.state != "running":
            remove(job.scratch)  # Left by a power cut.
        return job

    def start(self, request: Request) -> Job:
        with _STARTING:
            if last := self.current():
                if last.status.state == "running":
                    raise InputError("Other work is still running.", "Wait for it, or cancel it.")
                last.dismiss()
            job = Job(self.folder / f"job-{uuid4().hex}")
            make_private_folder(self.folder)
            make_private_folder(job.folder)
            job.report(Status())
            _write(job.folder / "request.json", asdict(request))
            worker = subprocess.Popen(
                [sys.executable, "-P", "-m", "dashboard.views.models_worker", str(job.folder)],
                env=dashboard_environment(),
                stdin=subprocess.DEVNULL,
            )
        threading.Thread(target=_watch, args=(worker, job), daemon=True).start()
        return job

    def evaluations(self, model_sha256: str) -> list[dict[str, Any]]:
        """Newest first."""
        return [_read(path) for path in sorted(self._evaluation_files(model_sha256), reverse=True)]

    def add_evaluation(self, model_sha256: str, evaluation: dict[str, Any]) -> None:
        if evaluation not in self.evaluations(model_sha256):
            _write(self.folder / f"{model_sha256[:24]}-{time.time_ns()}.json", evaluation)

    def forget_evaluations(self, model_sha256: str) -> None:
        for path in self._evaluation_files(model_sha256):
            remove(path)

    def _evaluation_files(self, model_sha256: str) -> list[Path]:
        return list(self.folder.glob(f"{model_sha256[:24]}-[0-9]*.json"))


def _watch(worker: subprocess.Popen[bytes], job: Job) -> None:
    """A worker that is killed can neither say so nor clear up."""
    worker.wait()
    if job.status.state == "running":
        job.report(INTERRUPTED)
        remove(job.scratch)


def _read(path: Path) -> dict[str, Any]:
    return json.loads(path.read_bytes())


def _write(path: Path, content: dict[str, Any]) -> None:
    with replacing(path) as draft:
        draft.write_bytes(json.dumps(content).encode())
