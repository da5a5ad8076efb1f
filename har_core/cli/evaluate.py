"""`tremorlens evaluate`"""

from pathlib import Path
from typing import Annotated, Literal

import typer

from har_core.cli.console import progress_bar
from har_core.cli.study_options import METHOD_HELP, OwnLabels, Quick, Studies, check_writable
from har_core.errors import InputError
from har_core.progress import part

_SHIPPED = "shipped"


def command(
    studies: Studies,
    out: Annotated[Path, typer.Option(help="The folder for the report's files.")],
    method: Annotated[str | None, typer.Option(help=METHOD_HELP)] = None,
    model: Annotated[
        str | None,
        typer.Option(help=f"Test this model file (or '{_SHIPPED}') as it is, on people that it never saw."),
    ] = None,
    split: Annotated[
        Literal["person", "study"] | None, typer.Option(help="Who is held out. Default: person.")
    ] = None,
    folds: Annotated[int | None, typer.Option(min=2, help="Folds by person. Default: 7.")] = None,
    per: Annotated[
        Literal["second", "trial"] | None,
        typer.Option(help="What is scored. Default: trial for segmented methods, otherwise second."),
    ] = None,
    trial_seconds: Annotated[
        float | None, typer.Option(help="Score per trial, cutting longer trials into pieces of this length.")
    ] = None,
    quick: Quick = False,
    own_labels: OwnLabels = False,
) -> None:
    """Score a method, or a stored model, on people that it never saw."""
    from har_core.activity.methods import DEFAULT_METHOD, find_method, method_title
    from har_core.activity.model_file import default_model, load_model
    from har_core.activity.training_data import load_studies
    from har_core.evaluation.report_files import report_text, write_report
    from har_core.evaluation.splits import THESIS_FOLDS
    from har_core.evaluation.validation import Design, evaluate_method, evaluate_model

    if model and (method or split or folds or quick):
        raise InputError("--model trains nothing.", "Leave out --method, --split, --folds and --quick.")
    if split == "study" and folds:
        raise InputError("--split study makes one fold per study.", "Leave out --folds.")
    if trial_seconds is not None and (per == "second" or not 1 <= trial_seconds < float("inf")):
        raise InputError("--trial-seconds cannot be used so.", "Give 1 or more, and leave out --per second.")
    design = Design(split=split or "person", folds=folds or THESIS_FOLDS, per=per, trial_s=trial_seconds)
    chosen = find_method(method or DEFAULT_METHOD, quick=quick)
    stored = None if not model else default_model() if model == _SHIPPED else load_model(model)
    check_writable(out, folder=True)
    with progress_bar() as progress:
        recordings = load_studies(studies, not own_labels, part(progress, 0.0, 0.05))
        if stored:
            report = evaluate_model(stored, recordings, design, part(progress, 0.05, 1.0))
        else:
            report = evaluate_method(chosen, recordings, design, part(progress, 0.05, 1.0))
    tested = stored.card["name"] if stored else method_title(method or DEFAULT_METHOD, quick=quick)
    report.evaluation.update(tested=tested, own_labels=own_labels)
    write_report(report, out)
    print(f"{tested}\n{report_text(report.evaluation)}\n\nWrote {out}")
