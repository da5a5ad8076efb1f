"""What the pages share: the workspace, and which patient and recording are open."""

import logging

import streamlit as st

from dashboard.access.deployment import current
from dashboard.access.visitors import claimed_name
from dashboard.jobs.analysing import ServedWorkspace
from dashboard.jobs.job_queue import JobQueue
from dashboard.navigation import page
from har_core.errors import TremorLensError
from har_core.workspace import Patient, StoredRecording, Workspace
from har_core.workspace.audit import record_action
from har_core.workspace.errors import WorkspaceError
from har_core.workspace.history import local_user

_OPEN = "open_recording"


class NotSignedIn(TremorLensError):
    """A shared server does not know whose tab this is."""


@st.cache_resource(show_spinner=False)
def workspace() -> Workspace:
    return ServedWorkspace()


def job_queue() -> JobQueue:
    return JobQueue(workspace())


def author() -> str:
    """Who is making edits. Ask in the page's own thread: a job or a deferred download has no user."""
    if current.login is None:
        return local_user()
    if name := claimed_name(st.user, current.login):
        return name
    raise NotSignedIn("This tab is not signed in.", "Sign in again.")


def audit(action: str, **details: object) -> None:
    """On a shared server, notes who has just done something. Give ids, never names of patients or files."""
    if current.login:
        try:
            record_action(workspace().folder, author(), action, **details)
        except WorkspaceError as error:
            logging.getLogger("tremorlens").error("Not in the audit log: %s %s. %s", author(), action, error)


def open_recording(recording_id: str, on_page: str = "review") -> None:
    st.session_state[_OPEN] = recording_id
    st.switch_page(page(on_page), query_params={"recording": recording_id})


def choose_patient() -> Patient | None:
    """Draws the patient picker, if there is anybody."""
    stored = _pick_patient()
    return workspace().patients.get(stored.patient_id) if stored else None


def choose_recording() -> StoredRecording | None:
    """Draws the patient and recording pickers side by side, if there is a recording."""
    with st.container(horizontal=True):
        stored = _pick_patient()
        if stored:
            own = workspace().recordings.all(stored.patient_id)
            _picker("Recording", {one.id: recording_title(one) for one in own}, stored.id)
    return stored


def offer_upload() -> None:
    st.info("There is no recording yet.", icon=":material/info:")
    st.page_link(page("upload"), label="Upload one, or open a sample", icon=":material/upload_file:")


def recording_title(stored: StoredRecording) -> str:
    start = stored.start_time
    return f"{stored.name} · {start.day} {start:%b %Y, %H:%M}" if start else stored.name


def _pick_patient() -> StoredRecording | None:
    recordings = {stored.id: stored for stored in workspace().recordings.all()}
    if not recordings:
        return None
    # The address carries the choice through a refresh; the session carries it between pages.
    wanted = (st.session_state.get(_OPEN), st.query_params.get("recording"))
    stored = next(
        (recordings[key] for key in wanted if key in recordings),
        max(recordings.values(), key=lambda one: one.added_at),
    )
    st.session_state[_OPEN] = st.query_params["recording"] = stored.id
    latest = {one.patient_id: one.id for one in recordings.values()} | {stored.patient_id: stored.id}
    patients = [patient for patient in workspace().patients.all() if patient.id in latest]
    _picker("Patient", {latest[patient.id]: patient.pseudonym for patient in patients}, stored.id)
    return stored


def _picker(label: str, titles: dict[str, str], chosen: str) -> None:
    """A list of recordings, by ``titles``, that opens the one picked."""
    key = f"pick_{label.lower()}"
    # The list tells its entries apart by their text.
    unique: dict[str, str] = {}
    for recording_id, title in titles.items():
        unique[title if title not in unique else f"{title} ({len(unique) + 1})"] = recording_id
    st.session_state[key] = next(title for title, recording_id in unique.items() if recording_id == chosen)

    def switch() -> None:
        st.session_state[_OPEN] = unique.get(st.session_state[key], chosen)

    st.selectbox(label, list(unique), key=key, on_change=switch, width=300, label_visibility="collapsed")
