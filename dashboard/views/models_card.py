"""A model's card: what it knows, what it learned from, and its limits."""

from typing import Any

import streamlit as st

from dashboard.widgets import plain
from har_core.activities import UNKNOWN, activity_order, display_name
from har_core.report.words import duration_text


def show_card(card: dict[str, Any]) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        st.subheader("Activities it recognises")
        labels = sorted(set(card["labels"]) - {UNKNOWN}, key=activity_order)
        st.markdown(plain(", ".join(map(display_name, labels))))
        if card.get("data"):
            st.subheader("Trained on")
        for study in card.get("data", []):
            st.markdown(_study_line(study))
    with right:
        if card.get("limits"):
            st.subheader("Limits")
            st.markdown("\n".join(f"- {plain(limit)}" for limit in card["limits"]))


def _study_line(study: dict[str, Any]) -> str:
    people = f"{study['people']:d} {'simulated ' * bool(study.get('simulated'))}"
    size = f"{people}{'person' if study['people'] == 1 else 'people'}, {duration_text(3600 * study['hours'])}"
    source = ". ".join(filter(None, (study.get("credit", "").rstrip("."), study.get("licence"))))
    return f"**{plain(study['study'])}**: {size}" + (f"  \n:small[:gray[{plain(source)}]]" if source else "")
