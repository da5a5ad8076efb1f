"""`tremorlens backup`"""

from pathlib import Path
from typing import Annotated

import typer

from har_core.cli.console import print_warning, progress_bar
from har_core.cli.import_ import WorkspaceFlag


def command(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="A new folder, which becomes a workspace of its own.")
    ],
    workspace: WorkspaceFlag = None,
) -> None:
    """Copy the whole workspace, safely even while people are editing."""
    from har_core.workspace import default_folder
    from har_core.workspace.backup import back_up

    with progress_bar() as progress:
        lost = back_up(workspace or default_folder(), out, progress)
    for path in lost:
        print_warning(
            str(path), "It is missing from the workspace, and so from the backup. Keep older backups."
        )
    print(f"Backed up to {out}")
    # A nightly job must not go on to delete the older backups that still hold these files.
    raise typer.Exit(1 if lost else 0)
