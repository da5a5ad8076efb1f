"""What pages say and offer differently on a shared server."""

from pathlib import Path

from dashboard.access.deployment import current


def is_shared() -> bool:
    """If so, the browser is on another computer: take no path from it, and show it none."""
    return current.login is not None


def privacy_text() -> str:
    if is_shared():
        return "Recordings are stored on this server, where everyone who may sign in can see them."
    return "Nothing leaves this computer."


def affects_everyone() -> str:
    """A sentence to append to the words about a change to the whole workspace."""
    return " This affects everyone who uses this server." if is_shared() else ""


def where_details_are() -> str:
    if is_shared():
        return "The details are in the server's log, which its administrator can read."
    return "The details are in the window where TremorLens was started."


def offered_studies() -> dict[str, Path]:
    """By name, the only folders that a shared server's pages may read."""
    home = current.login.studies if current.login else None
    try:
        found = sorted(home.iterdir()) if home else []
    except OSError:
        return {}
    return {path.name: path for path in found if path.is_dir() and not path.name.startswith(".")}
