"""The evaluation of anything but activities: a few headline figures, and tables."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from har_core.evaluation.summary import FORMAT_VERSION, Evaluation

Table = dict[str, Any]


def findings(
    *,
    title: str,
    studies: Iterable[str],
    people: int | None,
    simulated: bool,
    headline: Mapping[str, float | None],
    tables: Sequence[Table],
    notes: Sequence[str] = (),
) -> Evaluation:
    """JSON-ready, and naming nobody. ``people`` is None where the data does not say who is who."""
    return {
        "format_version": FORMAT_VERSION,
        "title": title,
        "studies": [{"study": study} for study in dict.fromkeys(studies)],
        "people": people,
        "simulated": bool(simulated),
        "headline": {name: _cell(value) for name, value in headline.items()},
        "tables": [one for one in tables if one["rows"]],
        "notes": list(notes),
    }


def table(name: str, title: str, rows: Iterable[Mapping[str, Any]]) -> Table:
    """``name`` is its file's. A row's keys are in snake case, and become the headings."""
    cells = [{key: _cell(value) for key, value in row.items()} for row in rows]
    return {"name": name, "title": title, "rows": cells}


def rows_of(evaluation: Evaluation, name: str) -> list[dict[str, Any]]:
    return next((one["rows"] for one in evaluation["tables"] if one["name"] == name), [])


def is_findings(evaluation: Evaluation) -> bool:
    return "headline" in evaluation


def _cell(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
