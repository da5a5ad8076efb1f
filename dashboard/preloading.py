"""Plotly takes a browser over a second to start. This lets it do so before a chart is due."""

import json
from pathlib import Path

import streamlit as st

# Should Streamlit rename the file, there is none, and charts only come later.
_SCRIPTS = [
    f"static/js/{path.name}" for path in Path(st.__file__).parent.glob("static/static/js/PlotlyChart.*.js")
]


def start_plotly_when_idle() -> None:
    """For a page without charts, that leads to one with them."""
    start = f"{json.dumps(_SCRIPTS)}.forEach(path => import(new URL(path, document.baseURI)))"
    st.html(
        f"<script>(window.requestIdleCallback ?? setTimeout)(() => {start})</script>",
        unsafe_allow_javascript=True,
    )
