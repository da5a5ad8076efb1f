"""`tremorlens patient`"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from har_core.cli.import_ import WorkspaceFlag
from har_core.errors import InputError

if TYPE_CHECKING:
    from har_core.workspace import Patient, Workspace

commands = typer.Typer(no_args_is_help=True, help="List, export and delete the workspace's patients.")

_Pseudonym = Annotated[str, typer.Argument(help="As shown by `tremorlens patient list`.")]


@commands.command("list")
def list_patients(folder: WorkspaceFlag = None) -> None:
    """List the patients and their recordings."""
    from har_core.report.words import duration_text

    workspace = existing_workspace(folder)
    patients = workspace.patients.all()
    for patient in patients:
        print(patient.pseudonym + (" (simulated)" if patient.simulated else ""))
        for stored in workspace.recordings.all(patient.id):
            start = f"{stored.start_time:%Y-%m-%d %H:%M}" if stored.start_time else None
            facts = (start, duration_text(stored.duration_s), stored.wrist and f"{stored.wrist} wrist")
            print(f"  {stored.name}: {', '.join(filter(None, facts))}")
    if not patients:
        print(f"There are no patients in {workspace.folder}.")


@commands.command()
def export(
    pseudonym: _Pseudonym,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The zip to write.")],
    folder: WorkspaceFlag = None,
) -> None:
    """Write one patient, whole, as a zip for `tremorlens import`."""
    workspace = existing_workspace(folder)
    patient = find_patient(workspace, pseudonym)
    if out.exists():
        raise InputError("This exists already.", "Give the name of a new file.", str(out))
    if not out.parent.is_dir():
        raise InputError("There is no such folder.", "Make it first.", str(out.parent))
    workspace.export_patient(patient.id, out)
    print(f"Wrote {out}. It is not encrypted.")


@commands.command()
def labels(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The study folder to write.")],
    pseudonyms: Annotated[list[str] | None, typer.Argument(help="Default: all but the samples.")] = None,
    folder: WorkspaceFlag = None,
) -> None:
    """Write corrections and imported labels, with their recordings, as a study for `tremorlens train`."""
    from har_core.workspace.label_export import export_study

    workspace = existing_workspace(folder)
    ids = (
        list({find_patient(workspace, pseudonym).id: None for pseudonym in pseudonyms})
        if pseudonyms
        else None
    )
    count = export_study(workspace, out, ids)
    print(f"Wrote {count} labelled recording{'s' * (count != 1)} to {out}.")


@commands.command()
def delete(
    pseudonym: _Pseudonym,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
    folder: WorkspaceFlag = None,
) -> None:
    """Delete one patient for good."""
    workspace = existing_workspace(folder)
    patient = find_patient(workspace, pseudonym)
    if not yes:
        if not sys.stdin.isatty():
            raise InputError("Deleting a patient cannot be undone.", "Add --yes to go ahead.")
        typer.confirm(f"Delete {patient.pseudonym} and all their recordings for good?", abort=True)
    workspace.patients.delete(patient.id)
    print(f"Deleted {patient.pseudonym}.")


def existing_workspace(folder: Path | None) -> "Workspace":
    """A mistyped folder should not become a new workspace."""
    from har_core.workspace import Workspace
    from har_core.workspace.store import DATABASE_NAME

    if folder and not (folder.expanduser() / DATABASE_NAME).is_file():
        raise InputError("There is no workspace here.", "Check --workspace.", str(folder))
    return Workspace(folder)


def find_patient(workspace: "Workspace", pseudonym: str) -> "Patient":
    patient = workspace.patients.find(pseudonym) or workspace.patients.find(pseudonym, demo=True)
    if patient is None:
        raise InputError(f"No patient is called “{pseudonym}”.", "See `tremorlens patient list`.")
    return patient
