"""Each window length against the ensemble."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from har_core.evaluation.outcomes import Outcome, score_pieces
from har_core.evaluation.statistics import holm, paired_test


def compare_lengths(outcomes: Sequence[Outcome]) -> dict[str, Any] | None:
    """Macro-F1 by length with its paired test, and F1 by length and activity with each one's best length.

    The pairs are folds, or people where there is only one fold. None if the model shows no lengths.
    """
    lengths = sorted(set.intersection(*(set(outcome.by_window) for outcome in outcomes)))
    if not lengths:
        return None
    by_fold = len({outcome.fold for outcome in outcomes}) > 1
    pairs = [o.fold if by_fold else f"{o.study}/{o.subject}" for o in outcomes]

    def measure(tables: list[pd.DataFrame]) -> dict[str, Any]:
        pieces = pd.concat([table.assign(pair=pair) for table, pair in zip(tables, pairs, strict=True)])
        scores = score_pieces(pieces)
        assert scores is not None
        each = (score_pieces(own) for _, own in pieces.groupby("pair"))
        return {
            "macro_f1": scores.macro_f1,
            "each": [own.macro_f1 for own in each if own],
            "f1": dict(zip(scores.per_activity["activity"], scores.per_activity["f1"], strict=True)),
        }

    ensemble = measure([outcome.pieces for outcome in outcomes])
    rows: list[dict[str, Any]] = [
        measure([o.weighed(o.by_window[w]) for o in outcomes]) | {"window_s": w} for w in lengths
    ]
    rows = [row | paired_test(ensemble["each"], row["each"]) for row in rows]
    for row, adjusted in zip(rows, holm([row["p"] for row in rows]), strict=True):
        row["holm_p"] = adjusted
    best = []
    for activity, ensemble_f1 in ensemble["f1"].items():
        f1 = [row["f1"].get(activity, 0.0) for row in rows]
        window_s = lengths[f1.index(max(f1))] if max(f1) > 0 else None
        best.append({"activity": activity, "window_s": window_s, "f1": max(f1), "ensemble_f1": ensemble_f1})
    return {"paired_by": "fold" if by_fold else "person", "ensemble": ensemble, "lengths": rows, "best": best}
