"""Analysing files into result folders, one input at a time."""

import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from har_core.activity.model_file import load_model
from har_core.analysis import analyze
from har_core.cli.label_options import LabelRequest
from har_core.errors import InputError, TremorLensError
from har_core.progress import Progress, part, silent
from har_core.readers import ReadOptions, read_recording
from har_core.report.outputs import SUMMARY_NAME, TABLES, json_bytes, summary, table_csv


@dataclass(frozen=True, kw_only=True)
class Request:
    """What is the same for every input of a run."""

    band_hz: tuple[float, float]
    model: Path | None
    labels: LabelRequest | None
    read_options: ReadOptions


@dataclass(frozen=True)
class Outcome:
    path: Path
    folder: Path
    answer: str = ""
    warnings: list[str] = field(default_factory=list)
    error: TremorLensError | None = None


def result_folders(paths: Sequence[Path], out: Path) -> dict[Path, Path]:
    """``out/<stem>`` for each input, or ``<stem>-2`` and so on where another input has that, even from
    an earlier run."""
    folders: dict[Path, Path] = {}
    taken: set[str] = set()
    for path in paths:
        stem = Path(os.path.abspath(path)).stem.strip(". ") or "recording"  # noqa: PTH100 (keeps a link's name)
        names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        name = next(name for name in names if name.casefold() not in taken and _is_free(out / name, path))
        taken.add(name.casefold())
        folders[path] = out / name
    return folders


def analyse_into(path: Path, folder: Path, request: Request, progress: Progress = silent) -> Outcome:
    """Never raises, so that one bad file does not stop a batch."""
    try:
        result = _analyse_into(path, folder, request, progress)
    except TremorLensError as error:
        if error.source in (None, path.name):
            error.source = str(path)
        # A plain copy crosses between processes, whatever the original carries.
        kind = InputError if isinstance(error, InputError) else TremorLensError
        return Outcome(path, folder, error=kind(error.cause, error.remedy, error.source))
    except Exception as error:
        cause = f"The analysis failed ({type(error).__name__}: {error})."
        return Outcome(path, folder, error=TremorLensError(cause, "Please report this fault.", str(path)))
    return Outcome(path, folder, result["answer"], result["warnings"])


def _analyse_into(path: Path, folder: Path, request: Request, progress: Progress) -> dict[str, Any]:
    recording = read_recording(path, request.read_options, part(progress, 0, 0.2))
    labels = None
    if request.labels:
        recording, labels = request.labels.read(recording, request.read_options)
    analysis = analyze(
        recording,
        labels=labels,
        model=load_model(request.model) if request.model else None,
        band_hz=request.band_hz,
        progress=part(progress, 0.2, 0.9),
    )
    progress(0.9, "Writing results")
    result = summary(analysis)
    result["input"]["path_sha256"] = _path_sha256(path)
    files = {f"{name}.csv": table_csv(analysis, name) for name in TABLES}
    _write_together(folder, files | {SUMMARY_NAME: json_bytes(result)})
    return result


def _write_together(folder: Path, files: dict[str, bytes]) -> None:
    """Earlier results are replaced only once all the new ones are on disk."""
    drafts = {folder / f".{name}.part": name for name in files}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            for draft, name in drafts.items():
                draft.write_bytes(files[name])
            for draft, name in drafts.items():
                draft.replace(folder / name)
        finally:
            for draft in drafts:
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"The results cannot be written to {folder} ({error.strerror}).",
            "Give --out a folder that you can write to, with free space.",
        ) from error


def _is_free(folder: Path, path: Path) -> bool:
    if folder.is_file() or folder.resolve() == path.resolve():
        return False
    try:
        return json.loads((folder / SUMMARY_NAME).read_bytes())["input"]["path_sha256"] == _path_sha256(path)
    except OSError:
        return not any(os.path.lexists(folder / f"{name}.csv") for name in TABLES)
    except (ValueError, KeyError, TypeError):
        return False


def _path_sha256(path: Path) -> str:
    """A hash, because folder names often hold patients' names."""
    return hashlib.sha256(os.fsencode(path.resolve())).hexdigest()
