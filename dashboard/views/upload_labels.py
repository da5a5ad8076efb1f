"""Upload's questions about a label file."""

from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.widgets import plain
from har_core.activities import ACTIVITY_NAMES, display_name
from har_core.readers import AmbiguousInput, read_labels
from har_core.report.words import duration_text
from har_core.segments import total_s

_KEEP = "Keep as it is"
_MOST_MAPPED = 30


def read_label_file(path: Path, start_time: datetime | None) -> pd.DataFrame | None:
    """None while a question is open."""
    offset_s = st.number_input(
        "Move the labels by (s)",
        value=0.0,
        step=1.0,
        width=220,
        help="For clocks that were not in step. A positive number makes every label later.",
    )
    answers: dict[str, Any] = {}
    while True:
        try:
            labels = read_labels(path, start_time=start_time, offset_s=offset_s, **answers)
        except AmbiguousInput as ambiguity:
            for question in ambiguity.questions:
                if not question.choices or question.option in answers:
                    raise
                answers[question.option] = st.selectbox(plain(question.reason), question.choices, index=None)
            if None in answers.values():
                return None
        else:
            st.caption(f"{len(labels)} labels cover {duration_text(total_s(labels))}.")
            return labels


def mapped_labels(labels: pd.DataFrame) -> pd.DataFrame:
    """Offers to turn each name that we do not know into one of our activities."""
    unfamiliar = [name for name in labels["label"].value_counts().index if name not in ACTIVITY_NAMES]
    if not unfamiliar:
        return labels
    mapping = {}
    with st.expander(f"Names that TremorLens does not know ({len(unfamiliar)}): keep them, or map them"):
        st.caption("A name that is kept is measured like any other activity, but has no healthy range.")
        columns = st.columns(3)
        for number, name in enumerate(unfamiliar[:_MOST_MAPPED]):
            choice = columns[number % 3].selectbox(
                plain(name), [_KEEP, *ACTIVITY_NAMES], format_func=display_name, key=f"map_{name}"
            )
            if choice != _KEEP:
                mapping[name] = choice
    return labels.assign(label=labels["label"].replace(mapping))
