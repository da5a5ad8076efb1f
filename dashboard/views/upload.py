"""Upload: a recording in, or one click to a sample patient."""

from dataclasses import replace
from datetime import datetime

import pandas as pd
import streamlit as st

from dashboard import uploads
from dashboard.read_form import forget_reading, read_with_form
from dashboard.session import author, open_recording, workspace
from dashboard.views import upload_samples
from dashboard.views.upload_labels import ask_for_labels, mapped_labels
from dashboard.widgets import errors_shown, progress_bar, show_error
from har_core.progress import part
from har_core.recording import Recording
from har_core.workspace import RepeatedRecording

_SLOTS = ("recording", "labels")


def render() -> None:
    st.title("Tremor per everyday activity")
    st.markdown(
        "From a wrist-sensor recording: how much tremor, during which activity, and how that compares with "
        "healthy people doing the same thing. Nothing leaves this computer."
    )
    own, samples = st.columns([2, 1], gap="large")
    with samples, errors_shown():
        upload_samples.render()
    with own, errors_shown():
        st.container(horizontal=True).header("Analyse a recording")
        _upload()


def _upload() -> None:
    left, right = st.columns(2)
    files = left.file_uploader(
        "Recording: the device's file, its sensor files, or a zip",
        accept_multiple_files=True,
        key="recording_files",
    )
    label_file = right.file_uploader(
        "Activity labels (optional)",
        key="label_file",
        max_upload_size=50,
        help="What was done when: a table with the columns start_s, end_s and label, or an export from ELAN, "
        "Audacity, Label Studio or BORIS. Without labels, activities are recognised automatically.",
    )
    paths = uploads.saved_paths(files, "recording")
    label_paths = uploads.saved_paths([label_file] if label_file else [], "labels")
    if not paths:
        st.caption(
            "Reads Axivity, GENEActiv, ActiGraph, Empatica, Movisens, Shimmer, MetaWear, Xsens DOT, "
            "BioStamp, Sensor Logger, SensorLog, phyphox, Physics Toolbox, EDF and TSDF, and any table in "
            "CSV, Excel or Parquet. It needs raw accelerometer or gyroscope samples, at 20 Hz or more."
        )
        return
    reading = read_with_form(paths)
    if reading is None:
        return
    recording, labels = reading.recording, reading.labels
    with st.container(horizontal=True):
        pseudonym, wrist, start_time = _visit_fields(recording)
        notes = st.text_input("Notes (optional)", placeholder="Before the morning dose")
    if label_paths:
        labels = ask_for_labels(label_paths[0], start_time, recording)
        if labels is None:
            return
    elif labels is not None and not st.checkbox("Take the activities from the file's label column", True):
        labels = None
    if labels is not None:
        labels = mapped_labels(labels)
    if st.button("Analyse", type="primary", icon=":material/play_arrow:"):
        _store_and_open(replace(recording, start_time=start_time), labels, pseudonym, wrist, notes)
    elif repeated := st.session_state.get("repeated_upload"):
        del st.session_state["repeated_upload"]
        _open_stored(repeated, labels)


def _visit_fields(recording: Recording) -> tuple[str, str | None, datetime | None]:
    known = [patient.pseudonym for patient in workspace().patients.all() if not patient.demo]
    unused = next(name for number in range(1, len(known) + 2) if (name := f"Patient {number}") not in known)
    pseudonym = st.selectbox(
        "Patient",
        [unused, *known],
        accept_new_options=True,
        help="Choose a patient, or type a new pseudonym. Do not use a real name.",
    )
    wrist = st.selectbox("Wrist", ["Not known", "Left", "Right"])
    start = recording.start_time
    shown = start and start.replace(second=0, microsecond=0, tzinfo=None)
    entered = st.datetime_input(
        "Start (optional)",
        shown,
        min_value=datetime(1970, 1, 1),
        max_value=datetime(2200, 1, 1),
        step=60,
        help="The local time of the first sample, for comparing visits and doses.",
    )
    return pseudonym, None if wrist == "Not known" else wrist, start if entered == shown else entered


def _store_and_open(
    recording: Recording, labels: pd.DataFrame | None, pseudonym: str, wrist: str | None, notes: str
) -> None:
    with progress_bar() as progress:
        progress(0, "Storing the recording")
        try:
            stored = workspace().recordings.add(
                pseudonym,
                recording,
                wrist=wrist,
                notes=notes,
                labels=labels,
                author=author(),
            )
        except RepeatedRecording as repeated:
            show_error(repeated)
            st.button(
                "Open the stored recording" + ("" if labels is None else ", with these labels"),
                on_click=st.session_state.update,
                kwargs={"repeated_upload": repeated.existing.id},
            )
            return
        workspace().analyse_or_discard(stored.id, part(progress, 0.2, 1))
    _open_stored(stored.id, None)


def _open_stored(recording_id: str, new_labels: pd.DataFrame | None) -> None:
    if new_labels is not None:
        workspace().history.import_labels(recording_id, new_labels, author())
    for slot in _SLOTS:
        uploads.discard(slot)
    forget_reading()
    open_recording(recording_id)
