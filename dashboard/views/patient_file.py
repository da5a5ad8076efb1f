"""Exporting, importing and deleting a whole patient."""

from pathlib import Path
from tempfile import TemporaryDirectory

import streamlit as st

from dashboard.session import audit, author, open_recording, workspace
from dashboard.sharing import affects_everyone
from dashboard.uploads import discard, saved_paths
from dashboard.views.patient_case import file_stem, forget_case
from dashboard.widgets import errors_shown, plain, progress_bar
from har_core.report.change_words import count_text
from har_core.workspace import Patient, Workspace
from har_core.workspace.errors import storage_errors


def buttons(patient: Patient) -> None:
    store = workspace()
    st.download_button(
        "Export",
        lambda: _archive(store, patient),
        f"{file_stem(patient)}.tremorlens.zip",
        "application/zip",
        on_click="ignore",
        icon=":material/archive:",
        help="One file with this patient’s recordings, corrections, doses and ratings. It is not encrypted.",
    )
    import_button()
    if st.button("Delete patient", icon=":material/delete:"):
        confirm_deletion(patient)


def import_button() -> None:
    if st.button("Import patient", icon=":material/unarchive:"):
        _import()


def _archive(store: Workspace, patient: Patient) -> bytes:
    # Inside the patient's own folder, so that no copy can outlive a deletion.
    with (
        storage_errors(store.folder),
        TemporaryDirectory(dir=store.store.patient_folder(patient.id)) as folder,
    ):
        path = Path(folder, "export.zip")
        store.export_patient(patient.id, path)
        return path.read_bytes()


@st.dialog("Import a patient")
def _import() -> None:
    file = st.file_uploader("A file exported from TremorLens", ["zip"])
    pseudonym = st.text_input(
        "Pseudonym", max_chars=120, placeholder="Leave empty to keep the one in the file"
    )
    if not st.button("Import", type="primary", disabled=file is None) or file is None:
        return
    with errors_shown(), progress_bar() as progress:
        importer, store = author(), workspace()
        try:
            [path] = saved_paths([file], "patient")
            patient = store.import_patient(path, pseudonym.strip() or None, progress)
            recordings = store.recordings.all(patient.id)
            for stored in recordings:
                store.history.sign_import(stored.id, importer)
            audit("imported a patient", patient=patient.id)
        finally:
            discard("patient")
        for stored in recordings[-1:]:
            open_recording(stored.id, "patient")
        st.info("The patient was imported, and will be listed once there is a recording.")


@st.dialog("Delete patient")
def confirm_deletion(patient: Patient, reason: str = "") -> None:
    recordings = count_text(len(workspace().recordings.all(patient.id)), "recording")
    st.markdown(
        f"{reason} **{plain(patient.pseudonym)}** will be deleted for good, with {recordings} and all "
        "corrections, doses and ratings. Files that were exported or downloaded are not touched."
        + affects_everyone()
    )
    understood = st.checkbox("I understand that this cannot be undone")
    if st.button("Delete for good", type="primary", disabled=not understood):
        with errors_shown():
            workspace().patients.delete(patient.id)
            audit("deleted a patient", patient=patient.id)
            forget_case()
            st.toast("The patient was deleted.")
            st.rerun()
