"""`tremorlens analyze`"""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from har_core.cli.console import EXIT_REFUSED, print_error, print_warning, progress_bar
from har_core.cli.label_options import LabelRequest, with_labels
from har_core.cli.read_options import with_read_options
from har_core.errors import InputError
from har_core.readers.options import ReadOptions

if TYPE_CHECKING:
    from har_core.cli.batch import Outcome, Request


@with_read_options
@with_labels
def command(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Recordings: each a file, a folder or a zip.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Results go to a folder per recording in here.")],
    model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An activity model. Default: the shipped one.")
    ] = None,
    jobs: Annotated[int, typer.Option(min=1, metavar="N", help="Recordings analysed at once.")] = 1,
    band: Annotated[
        tuple[float, float], typer.Option(metavar="LOW HIGH", help="The band whose power is reported, in Hz.")
    ] = (4.0, 8.0),
    *,
    labels: LabelRequest | None,
    read_options: ReadOptions,
) -> None:
    """Measure tremor per activity, and write the tables."""
    from har_core.activity.model_file import load_model
    from har_core.cli.batch import Request, result_folders
    from har_core.tremor.settings import TremorSettings

    inputs = list({path.resolve(): path for path in paths}.values())
    if labels and len(inputs) > 1:
        raise InputError(
            f"One label file cannot describe {len(inputs)} recordings.",
            "Analyse them one at a time, each with its own --labels.",
            str(labels.path),
        )
    if model:
        load_model(model)
    request = Request(
        band_hz=TremorSettings(band_hz=band).band_hz,
        model=model,
        labels=labels,
        read_options=read_options,
    )
    errors = []
    for outcome in _outcomes(result_folders(inputs, out), request, jobs):
        if outcome.error:
            print_error(outcome.error)
            errors.append(outcome.error)
            continue
        for warning in outcome.warnings:
            print_warning(str(outcome.path), warning)
        print(f"{outcome.path}: {outcome.answer}\nResults: {outcome.folder}")
    if len(inputs) > 1:
        print(f"{len(inputs) - len(errors)} of {len(inputs)} recordings analysed.")
    if errors:
        raise typer.Exit(EXIT_REFUSED if all(isinstance(error, InputError) for error in errors) else 1)


def _outcomes(folders: dict[Path, Path], request: "Request", jobs: int) -> Iterator["Outcome"]:
    from har_core.cli.batch import analyse_into

    if len(folders) == 1:
        with progress_bar() as progress:
            outcome = analyse_into(*folders.popitem(), request, progress)
        yield outcome
        return

    from joblib import Parallel, delayed

    work = (delayed(analyse_into)(path, folder, request) for path, folder in folders.items())
    with progress_bar() as progress:
        progress(0, f"0 of {len(folders)} recordings")
        for done, outcome in enumerate(Parallel(min(jobs, len(folders)), return_as="generator")(work), 1):
            progress(done / len(folders), f"{done} of {len(folders)} recordings")
            yield outcome
