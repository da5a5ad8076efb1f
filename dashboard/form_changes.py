"""Saving a form without overwriting what a colleague has saved since it was drawn."""

from typing import Any

import streamlit as st

from har_core.errors import InputError
from har_core.workspace import Patient, StoredRecording


def changes_to_save(
    entered: dict[str, Any], *, shown: Patient | StoredRecording, now: Patient | StoredRecording
) -> dict[str, Any]:
    """The fields that this user changed. If someone else changed one of them too, it first says so once."""
    changed = {name: value for name, value in entered.items() if value != getattr(shown, name)}
    theirs = {
        name: getattr(now, name)
        for name, value in changed.items()
        if getattr(now, name) not in (getattr(shown, name), value)
    }
    told = st.session_state.pop(f"told_of_{now.id}", None)
    if theirs and theirs != told:
        st.session_state[f"told_of_{now.id}"] = theirs
        news = " and ".join(
            f"the {name.replace('_', ' ')} to “{value or ''}”" for name, value in theirs.items()
        )
        raise InputError(f"Not saved: someone else has just changed {news}.", "Save again to replace that.")
    return changed
