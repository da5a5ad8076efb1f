"""Uploaded files on disk, for as long as it takes to read them."""

import re
import shutil
import time
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from dashboard.session import workspace
from har_core.errors import InputError

_ABANDONED_AFTER_S = 24 * 3600
_LONGEST_NAME_BYTES = 200


def saved_paths(files: Sequence[UploadedFile], slot: str) -> list[Path]:
    """The files under their own names in one private folder. They replace what ``slot`` held before."""
    key, file_ids = f"saved_{slot}", [file.file_id for file in files]
    if key in st.session_state and st.session_state[key][0] == file_ids:
        return st.session_state[key][2]
    discard(slot)
    if not files:
        return []
    try:
        # It removes itself when the browser tab's state is dropped.
        folder = TemporaryDirectory(dir=_home(), ignore_cleanup_errors=True)
        paths = [Path(folder.name, _safe_name(file.name)) for file in files]
        for file, path in zip(files, paths, strict=True):
            if path.exists():
                raise InputError("Two files have this name.", "Upload one recording at a time.", file.name)
            path.write_bytes(file.getbuffer())
    except OSError as error:
        raise InputError(
            f"The upload could not be stored ({error.strerror}).", "Free some disk space, and try again."
        ) from error
    st.session_state[key] = (file_ids, folder, paths)
    return paths


def discard(slot: str) -> None:
    if held := st.session_state.pop(f"saved_{slot}", None):
        held[1].cleanup()


def _home() -> Path:
    home = workspace().folder / "uploads"
    home.mkdir(mode=0o700, exist_ok=True)
    for folder in home.iterdir():
        if time.time() - folder.stat().st_mtime > _ABANDONED_AFTER_S:
            shutil.rmtree(folder, ignore_errors=True)
    return home


def _safe_name(name: str) -> str:
    tail = (
        re.split(r"[/\\]", name)[-1].encode(errors="replace")[-_LONGEST_NAME_BYTES:].decode(errors="ignore")
    )
    return re.sub(r'[\x00-\x1f<>:"|?*]', "_", tail).strip(". ") or "upload"
