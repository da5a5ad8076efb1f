"""The thesis's test of the ensemble against each window length (5.1), and intervals over people."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from har_core.evaluation.scores import Scores

_LEAST_SPREAD = 1e-9
_LEAST_PEOPLE = 5
_RESAMPLES = 1000


def paired_test(first: ArrayLike, second: ArrayLike) -> dict[str, Any]:
    """A two-sided paired t-test, Shapiro–Wilk's p for the differences, and Cohen's d.

    d is the mean difference over the differences' standard deviation. Whatever cannot be told, from too
    few pairs or from differences that are all the same, is None.
    """
    from scipy import stats

    differences = np.asarray(first, dtype=float) - np.asarray(second, dtype=float)
    result = {"pairs": len(differences), "difference": float(differences.mean())}
    if len(differences) < 2 or differences.std(ddof=1) < _LEAST_SPREAD:
        return result | dict.fromkeys(("t", "p", "shapiro_p", "cohens_d"))
    test = stats.ttest_1samp(differences, 0.0)
    return result | {
        "t": float(test.statistic),
        "p": float(test.pvalue),
        "shapiro_p": float(stats.shapiro(differences).pvalue) if len(differences) > 2 else None,
        "cohens_d": float(differences.mean() / differences.std(ddof=1)),
    }


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm–Bonferroni adjusted p-values. A test without a result still counts as one of the family."""
    adjusted: list[float | None] = [None] * len(p_values)
    floor = 0.0
    for rank, (p, at) in enumerate(sorted((p, at) for at, p in enumerate(p_values) if p is not None)):
        adjusted[at] = floor = min(1.0, max(floor, (len(p_values) - rank) * p))
    return adjusted


def macro_f1_interval(people: Sequence[Scores]) -> list[float] | None:
    """A 95% interval for the pooled macro-F1, by resampling people; None for fewer than five."""
    if len(people) < _LEAST_PEOPLE:
        return None
    labels = sorted({label for scores in people for label in scores.confusion.index})
    tables = np.stack([s.confusion.reindex(index=labels, columns=labels, fill_value=0.0) for s in people])
    draws = np.random.default_rng(0).multinomial(len(people), [1 / len(people)] * len(people), _RESAMPLES)
    hit, true, predicted = (
        draws @ values
        for values in (tables.diagonal(axis1=1, axis2=2), tables.sum(axis=2), tables.sum(axis=1))
    )
    f1 = np.divide(2 * hit, true + predicted, out=np.full_like(hit, np.nan), where=true > 0)
    return np.quantile(np.nanmean(f1, axis=1), [0.025, 0.975]).tolist()
