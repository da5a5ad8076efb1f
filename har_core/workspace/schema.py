"""The database's tables, and the steps that bring an older workspace up to date."""

import sqlite3
from collections.abc import Sequence

from har_core.workspace.errors import NewerFormat, WorkspaceError

APPLICATION_ID = int.from_bytes(b"TrLn")

_VERSION_1 = (
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    """CREATE TABLE patients (
        id TEXT PRIMARY KEY,
        pseudonym TEXT NOT NULL,
        study_group TEXT NOT NULL,
        notes TEXT NOT NULL,
        demo INTEGER NOT NULL,
        simulated INTEGER NOT NULL,
        added_at TEXT NOT NULL,
        UNIQUE (demo, pseudonym)
    )""",
    """CREATE TABLE recordings (
        id TEXT PRIMARY KEY,
        patient_id TEXT NOT NULL REFERENCES patients ON DELETE CASCADE,
        name TEXT NOT NULL,
        wrist TEXT,
        start_time TEXT,
        medication TEXT,
        notes TEXT NOT NULL,
        info TEXT NOT NULL,
        stated_rate_hz REAL,
        fingerprint TEXT NOT NULL,
        added_at TEXT NOT NULL
    )""",
    "CREATE INDEX recordings_by_patient ON recordings (patient_id)",
    "CREATE INDEX recordings_by_fingerprint ON recordings (fingerprint)",
    """CREATE TABLE history (
        recording_id TEXT NOT NULL REFERENCES recordings ON DELETE CASCADE,
        number INTEGER NOT NULL,
        kind TEXT NOT NULL,
        author TEXT NOT NULL,
        tab TEXT,
        request INTEGER,
        made_at TEXT NOT NULL,
        description TEXT NOT NULL,
        target INTEGER,
        changes TEXT NOT NULL,
        PRIMARY KEY (recording_id, number)
    )""",
    """CREATE TRIGGER history_is_never_changed BEFORE UPDATE ON history
        BEGIN SELECT RAISE(ABORT, 'history is append-only'); END""",
    """CREATE TRIGGER history_goes_only_with_its_recording BEFORE DELETE ON history
        WHEN EXISTS (SELECT 1 FROM recordings WHERE id = OLD.recording_id)
        BEGIN SELECT RAISE(ABORT, 'history is append-only'); END""",
    """CREATE TABLE own_activities (
        patient_id TEXT NOT NULL REFERENCES patients ON DELETE CASCADE,
        label TEXT NOT NULL,
        PRIMARY KEY (patient_id, label)
    )""",
    """CREATE TABLE doses (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        patient_id TEXT NOT NULL REFERENCES patients ON DELETE CASCADE,
        time TEXT NOT NULL,
        medication TEXT NOT NULL,
        dose_mg REAL
    )""",
    "CREATE UNIQUE INDEX doses_once ON doses (patient_id, time, medication, ifnull(dose_mg, -1))",
    """CREATE TABLE ratings (
        recording_id TEXT NOT NULL REFERENCES recordings ON DELETE CASCADE,
        activity TEXT NOT NULL,
        rating INTEGER NOT NULL CHECK (rating BETWEEN 0 AND 4),
        author TEXT NOT NULL,
        rated_at TEXT NOT NULL,
        PRIMARY KEY (recording_id, activity)
    )""",
    """CREATE TABLE models (
        id TEXT PRIMARY KEY,
        patient_id TEXT UNIQUE REFERENCES patients ON DELETE CASCADE,
        card TEXT NOT NULL,
        sha256 TEXT NOT NULL,
        adaptation TEXT NOT NULL,
        added_at TEXT NOT NULL
    )""",
    # Files whose rows are gone. An interrupted deletion is finished from here.
    "CREATE TABLE doomed_files (path TEXT PRIMARY KEY)",
)

MIGRATIONS: list[Sequence[str]] = [_VERSION_1]
"""Entry n takes a workspace from version n to n + 1. Released entries never change; append a new one."""


def pending_migrations(connection: sqlite3.Connection, place: str) -> list[Sequence[str]]:
    application, version, tables = connection.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if tables and application != APPLICATION_ID:
        raise WorkspaceError("This folder holds another program's database.", "Choose another folder.", place)
    if version > len(MIGRATIONS):
        raise NewerFormat(
            f"A later TremorLens wrote this workspace (format {version}; this release reads up to "
            f"{len(MIGRATIONS)}). Nothing was changed.",
            "Upgrade TremorLens to open it.",
            place,
        )
    return MIGRATIONS[version:]


def migrate(connection: sqlite3.Connection, place: str) -> None:
    """Runs inside one transaction, so a failed upgrade leaves the old version whole."""
    for migration in pending_migrations(connection, place):
        for statement in migration:
            connection.execute(statement)
    connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
