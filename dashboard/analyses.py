"""Results for a page. Where they take long to make, the page shows a job's progress in their place."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from dashboard.job_cards import show_ending, show_progress
from dashboard.jobs.analysing import analysis_job, failed_jobs, is_brief
from dashboard.per_analysis import kept
from dashboard.session import author, workspace
from dashboard.waiting import wait_for
from dashboard.widgets import plain
from har_core.analysis import Analysis
from har_core.report.answer import warnings_of
from har_core.report.words import list_text
from har_core.workspace import NotFound, StoredRecording

cautions_of = kept(warnings_of)
"""Its note on sleep sums up the daytime anew."""


def analysis_of(stored: StoredRecording) -> Analysis | None:
    return wait_for(partial(workspace().analysis, stored.id)) if all_analysed([stored]) else None


def without_failures(recordings: Sequence[StoredRecording]) -> list[StoredRecording]:
    """For a page that can do without some: names those whose analysis failed, and returns the rest."""
    failed = failed_jobs(workspace(), [one for one in recordings if not workspace().is_analysed(one.id)])
    for job in dict.fromkeys(failed.values()):
        names = list_text([f"“{one.name}”" for one in recordings if failed.get(one.id) == job])
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(
                plain(
                    f"Left out, since the analysis failed: {names}. {job.status.message} {job.status.remedy}"
                ),
                icon=":material/warning:",
            )
            st.button("Analyse again", key=f"again_{job.folder.name}", on_click=job.dismiss)
    return [one for one in recordings if one.id not in failed]


def all_analysed(recordings: Sequence[StoredRecording]) -> bool:
    """True if ``workspace().analysis`` will answer promptly for each. Otherwise, shows why it will not."""
    lacking = [stored for stored in recordings if not workspace().is_analysed(stored.id)]
    if is_brief(workspace().recordings.folder(stored.id) for stored in lacking):
        return True
    job = analysis_job(workspace(), lacking, author())
    if job.status.active or job.status.state == "done":
        st.info(
            "There are no results yet for the model and band now in use. Labels and corrections are kept.",
            icon=":material/info:",
        )
        own = job.order.author in (author(), "")
        show_progress(job, may_cancel=own, stop_when=partial(_need_no_job, lacking))
        return False
    with st.container(horizontal=True, vertical_alignment="center"):
        show_ending(job)
        st.button("Analyse again", on_click=job.dismiss)
    return False


def _need_no_job(recordings: Sequence[StoredRecording]) -> bool:
    try:
        return all(workspace().is_analysed(stored.id) for stored in recordings)
    except NotFound:
        return True
