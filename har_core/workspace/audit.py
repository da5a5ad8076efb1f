"""Who did what on a shared server, for the actions that no recording's history holds."""

import json
import os
from pathlib import Path

from har_core.workspace.errors import storage_errors
from har_core.workspace.store import now

AUDIT_NAME = "audit.jsonl"


def record_action(folder: Path, user: str, action: str, **details: object) -> None:
    """Name patients and recordings by id alone: this file outlives their deletion."""
    line = json.dumps({"at": now(), "user": user, "action": action} | details) + "\n"
    with storage_errors(folder):
        # One appending write, so that lines from several threads never mix.
        handle = os.open(folder / AUDIT_NAME, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600)
        try:
            os.write(handle, line.encode())
        finally:
            os.close(handle)
