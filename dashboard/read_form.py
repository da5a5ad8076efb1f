"""Reads uploaded files: shows what was detected, and asks what the files leave open."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.widgets import plain, progress_bar, show_error, simulated_badge
from har_core.errors import InputError
from har_core.readers import AmbiguousInput, Question, ReadOptions
from har_core.readers.options import CHOICES, NO_COLUMN
from har_core.readers.reading import Reading, read_source
from har_core.recording import SENSOR_NAMES
from har_core.report.words import duration_text, list_text

_STATE = "read_form"
_PROMPTS = {
    "acc_unit": "Unit of acceleration",
    "gyro_unit": "Unit of rotation",
    "time_unit": "Unit of time",
    "rate_hz": "Samples per second (Hz)",
    "date_order": "Order of the date",
    "time_column": "Or the column that holds the time",
    "acc_columns": "Accelerometer",
    "gyro_columns": "Gyroscope",
}
_CHOICE_WORDS = {
    "m/s2": "m/s²",
    "counts": "Raw counts (scaled by gravity)",
    "deg/s": "°/s",
    "s": "Seconds",
    "ms": "Milliseconds",
    "us": "Microseconds",
    "ns": "Nanoseconds",
    "day-first": "Day, month, year",
    "month-first": "Month, day, year",
}


@dataclass
class _Form:
    """What is known of the files now chosen. Only the last outcome is kept, since it may be large."""

    files: tuple[object, ...]
    number: int
    questions: dict[str, Question] = field(default_factory=dict)
    preview: Sequence[Sequence[str]] = ()
    options: ReadOptions | None = None
    outcome: Reading | InputError | None = None

    def key(self, option: str) -> str:
        return f"{_STATE}_{self.number}_{option}"


def read_with_form(paths: Sequence[Path]) -> Reading | None:
    """None while a question is open, or if the files were refused; either is shown in place."""
    form = _form_for(paths)
    with st.container():  # Holds the place of the progress bar, which only some reruns draw.
        outcome = _read(form, paths)
    if isinstance(outcome, AmbiguousInput):
        form.preview = form.preview or outcome.preview
        form.questions |= {question.option: question for question in outcome.questions}
    if form.questions:
        _ask(form, outcome)
    if isinstance(outcome, Reading):
        _show(form, outcome)
        return outcome
    if not isinstance(outcome, AmbiguousInput):
        show_error(outcome)
        _offer_to_correct(
            form, [option for option in ("acc_unit", "gyro_unit") if st.session_state.get(form.key(option))]
        )
    return None


def forget_reading() -> None:
    """Frees the samples held for the files last chosen."""
    if form := st.session_state.get(_STATE):
        st.session_state[_STATE] = _Form((), form.number)


def _form_for(paths: Sequence[Path]) -> _Form:
    files = tuple((path, path.exists() and (path.stat().st_size, path.stat().st_mtime_ns)) for path in paths)
    form = st.session_state.get(_STATE)
    if form is None or form.files != files:
        # A new number gives new widgets, so that one file's answers never apply to the next.
        form = st.session_state[_STATE] = _Form(files, form.number + 1 if form else 0)
    return form


def _answers(form: _Form) -> ReadOptions:
    answers: dict[str, Any] = {option: st.session_state.get(form.key(option)) for option in _PROMPTS}
    columns = {
        option: list(filter(None, (st.session_state.get(form.key(f"{option}_{axis}")) for axis in "xyz")))
        for option in ("acc_columns", "gyro_columns")
    }
    complete = any(columns.values()) and all(len(set(chosen)) in (0, 3) for chosen in columns.values())
    for option, chosen in columns.items():
        answers[option] = (tuple(chosen) or (NO_COLUMN,)) if complete and option in form.questions else None
    return ReadOptions(**answers)


def _read(form: _Form, paths: Sequence[Path]) -> Reading | InputError:
    options = _answers(form)
    if form.outcome is None or options != form.options:
        form.outcome = None
        try:
            with progress_bar() as progress:
                form.outcome = read_source(paths, options, progress)
        except InputError as error:
            form.outcome = error.with_traceback(None)
        form.options = options
    return form.outcome


def _ask(form: _Form, outcome: Reading | InputError) -> None:
    with st.container(border=True):
        # One slot, so that the fields below keep their place, and the focus, once all is answered.
        with st.container():
            if isinstance(outcome, AmbiguousInput):
                st.info(f"**The file leaves something open.** {plain(outcome.cause)}", icon=":material/help:")
                _preview(form.preview)
            else:
                st.markdown("**Your answers**")
        for question in form.questions.values():
            with st.container(horizontal=True):
                _widget(form, question.option, question.choices)


def _widget(form: _Form, option: str, choices: Sequence[str], placeholder: str = "Choose") -> None:
    prompt, key = _PROMPTS[option], form.key(option)
    if option == "rate_hz":
        st.number_input(
            prompt, 0.1, 10_000.0, None, step=1.0, format="%g", key=key, placeholder="For example 50"
        )
        if choices:
            st.selectbox(
                _PROMPTS["time_column"], choices, None, key=form.key("time_column"), placeholder="None"
            )
    elif option.endswith("_columns"):
        for axis in "xyz":
            st.selectbox(f"{prompt} {axis}", choices, None, key=f"{key}_{axis}", placeholder="No column")
    else:
        st.selectbox(
            prompt, choices, None, lambda one: _CHOICE_WORDS.get(one, one), key, placeholder=placeholder
        )


def _preview(rows: Sequence[Sequence[str]]) -> None:
    if rows and rows[0]:
        names = [name + " " * rows[0][:place].count(name) for place, name in enumerate(rows[0])]
        st.dataframe(pd.DataFrame(rows[1:], columns=names), hide_index=True, row_height=26)


def _show(form: _Form, reading: Reading) -> None:
    recording = reading.recording
    sensors = list_text([SENSOR_NAMES[sensor] for sensor in recording.sensors])
    st.success(
        f"**{plain(reading.details['Format'])}**: {duration_text(recording.duration_s)} of {sensors} "
        f"at {recording.sample_rate_hz:.3g} Hz.",
        icon=":material/check_circle:",
    )
    if recording.simulated:
        simulated_badge()
    if recording.warnings:
        st.warning("  \n".join(map(plain, recording.warnings)), icon=":material/warning:")
    with st.expander("How the file was read", expanded=recording.format == "table" and not form.questions):
        facts = (f"**{name}**: {plain(fact)}" for name, fact in reading.details.items() if name != "Format")
        st.markdown("  \n".join(facts))
        _preview(reading.preview)
        if recording.format in ("plain", "table"):
            _offer_to_correct(form, [f"{sensor}_unit" for sensor in recording.sensors])


def _offer_to_correct(form: _Form, options: list[str]) -> None:
    with st.container(horizontal=True):
        for option in options:
            if option not in form.questions:
                _widget(form, option, CHOICES[option], "As detected")
