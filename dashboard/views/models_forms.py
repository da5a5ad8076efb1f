"""The Models page's dialogs: train, test, add and delete."""

from pathlib import Path

import streamlit as st

from dashboard.session import workspace
from dashboard.uploads import discard, saved_paths
from dashboard.views.models_jobs import Jobs, Request
from dashboard.widgets import errors_shown, plain
from har_core.activity.methods import METHODS, method_title
from har_core.activity.model_file import load_model
from har_core.bundle import SAMPLES_DIR
from har_core.errors import InputError
from har_core.evaluation.splits import THESIS_FOLDS
from har_core.readers.study import read_study
from har_core.workspace import StoredModel

SHOWN = "shown_model"
"""The session's key for the id of the model on show."""

_FOLDERS, _WORKSPACE, _SAMPLES = "Study folders", "Labels in this workspace", "Sample patients (simulated)"
_SPLITS = {"On unseen people": "person", "Leaving each study out": "study", "Do not test": None}


@st.dialog("Train a model", width="medium")
def train_dialog(jobs: Jobs) -> None:
    source, typed, own_labels = _study_fields()
    left, right = st.columns(2)
    method = left.selectbox(
        "Method",
        list(METHODS),
        format_func=method_title,
        help="The window ensemble is the shipped model's method. The others are as published: continuous "
        "ones label whole recordings, and the rest label trials of one task.",
    )
    name = right.text_input("Name", placeholder=method_title(method), max_chars=80)
    left, right = st.columns(2)
    test = left.selectbox(
        "Test it first",
        list(_SPLITS),
        help="Trains once per fold without that fold's people and tests on them; then trains on everyone.",
    )
    folds = right.number_input("Folds", 2, 50, THESIS_FOLDS, disabled=_SPLITS[test] != "person")
    quick = hasattr(METHODS[method], "quick") and st.checkbox(
        "Quick setting", True, help="No grid search, and fewer windows. A full grid search can take hours."
    )
    if st.button("Start training", type="primary"):
        with errors_shown():
            request = Request(
                name=name.strip() or method_title(method, quick=quick),
                folders=_folders(source, typed),
                own_labels=own_labels,
                method=method,
                quick=quick,
                split=_SPLITS[test],  # type: ignore[arg-type]
                folds=folds,
            )
            jobs.start(request)
            st.rerun()


@st.dialog("Test on a study", width="medium")
def test_dialog(jobs: Jobs, stored: StoredModel | None, name: str) -> None:
    st.markdown(f"Tests **{plain(name)}** as it is. Anyone it was trained on is left out.")
    source, typed, own_labels = _study_fields()
    if st.button("Start testing", type="primary"):
        with errors_shown():
            model_id = stored.id if stored else None
            jobs.start(
                Request(name=name, folders=_folders(source, typed), own_labels=own_labels, model_id=model_id)
            )
            st.rerun()


@st.dialog("Add a model file")
def add_dialog() -> None:
    upload = st.file_uploader("A model file (.tlmodel) made by TremorLens", max_upload_size=1024)
    if upload is None:
        return
    with errors_shown():
        try:
            model = load_model(saved_paths([upload], "model")[0])
        finally:
            discard("model")
        st.session_state[SHOWN] = workspace().models.add(model).id
        st.rerun()


@st.dialog("Delete this model?")
def delete_dialog(jobs: Jobs, stored: StoredModel, *, in_use: bool) -> None:
    after = " The shipped model will be used in its place." if in_use else ""
    st.markdown(f"**{plain(stored.name)}** and its test results will be deleted for good.{after}")
    with st.container(horizontal=True):
        if st.button("Delete the model", type="primary"):
            with errors_shown():
                workspace().models.delete(stored.id)
                jobs.forget_evaluations(stored.sha256)
                st.rerun()
        if st.button("Keep it"):
            st.rerun()


def _study_fields() -> tuple[str, str, bool]:
    source = st.radio("Recordings", (_FOLDERS, _WORKSPACE, _SAMPLES), horizontal=True)
    if source == _WORKSPACE:
        st.caption("Imported labels and corrections of your patients. Accepted predictions do not count.")
    if source != _FOLDERS:
        return source, "", False
    typed = st.text_area(
        "Folders on this computer, one a line",
        height=68,
        help="A study folder holds recordings.csv, which lists each recording, its labels and its subject.",
    )
    own_labels = st.checkbox("Keep the study's own labels", help="Ignores the study's label_map.csv.")
    return source, typed, own_labels


def _folders(source: str, typed: str) -> list[str]:
    if source != _FOLDERS:
        return [str(SAMPLES_DIR)] if source == _SAMPLES else []
    # "Copy as path" on Windows adds quotes.
    lines = [line.strip().strip("\"'") for line in typed.splitlines() if line.strip()]
    if not lines:
        raise InputError("No study folder is given.", "Type or paste the path of one.")
    try:
        folders = [Path(line).expanduser().resolve() for line in lines]
        for folder in folders:
            read_study(folder)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError("That is not the path of a study folder.", "Check what you typed.") from error
    return list(dict.fromkeys(map(str, folders)))
