"""The autoencoder's 0–3 rating on rated windows: by segment, and by a random split. No weights are kept."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from benchmarks.research_bench import Bench, Row
from har_core.evaluation.findings import rows_of
from har_core.evaluation.summary import Evaluation
from har_core.research.default_verdicts import AMPLITUDE_GRADE
from har_core.research.rating.settings import PUBLISHED, UNFILTERED, RatingSettings
from har_core.research.rating.sources import read_windows
from har_core.research.rating.study import AUTOENCODER, CLASSIFIERS, COMMONEST, RANDOM, run_study

FOLDS = 3
UNITS = 250
FILES = ("pd_biostamp", "imu_wild")
MEASURE = "Balanced accuracy (accuracy): by segment / random split"
PAPER = "accuracy 0.96"


def rows(bench: Bench) -> list[Row]:
    found: list[Row] = []
    for name in FILES:
        published = bench.result(f"rating-{name}", partial(_study, bench, name, PUBLISHED))
        unfiltered = bench.result(f"rating-{name}-unfiltered", partial(_study, bench, name, UNFILTERED))
        found += _rows(
            name, published, {method: f"Rating: {method}" for method in CLASSIFIERS.values()}, PAPER
        )
        found += _rows(name, unfiltered, {AUTOENCODER: f"Rating: {AUTOENCODER}, unfiltered"})
    return found


def _study(bench: Bench, name: str, settings: RatingSettings) -> Evaluation:
    reduced = replace(settings, core=replace(settings.core.quick(), units=UNITS))
    return run_study(reduced, read_windows(bench.data_dir / "rated_windows" / f"{name}.npz"), folds=FOLDS)


def _rows(name: str, found: Evaluation, titles: dict[str, str], paper: str = "") -> Iterator[Row]:
    text = {
        (row["method"], row["split"] == RANDOM): "{balanced_accuracy:.2f} ({accuracy:.2f})".format(**row)
        for row in rows_of(found, "scores")
    }
    for method, title in titles.items():
        yield Row(
            title,
            f"`{name}` (no subject ids: people leak)",
            MEASURE,
            f"{text[method, False]} / {text[method, True]}",
            text[COMMONEST, False],
            text[AMPLITUDE_GRADE, False],
            paper if method == AUTOENCODER else "",
        )
