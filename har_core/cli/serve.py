"""`tremorlens serve`"""

import os
import socket
import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer

from har_core.bundle import dashboard_environment
from har_core.cli.console import progress_bar
from har_core.cli.import_ import WorkspaceFlag
from har_core.errors import InputError

_USUAL_PORTS = range(8501, 8521)


def command(
    demo: Annotated[
        bool, typer.Option("--demo", help="Prepare the simulated sample patients first.")
    ] = False,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Default: 8501, or the next free port.")
    ] = None,
    workspace: WorkspaceFlag = None,
    browser: Annotated[bool, typer.Option(help="Open a browser, where there is a screen.")] = True,
) -> None:
    """Open the dashboard, on this computer only (127.0.0.1)."""
    flags = [f"--server.port={_free_port(port)}"]
    if not browser:
        flags.append("--server.headless=true")
    folder = _prepare(workspace, demo=demo)
    environment = dashboard_environment() | {"TREMORLENS_WORKSPACE": str(folder)}
    # -P keeps the working folder off the import path.
    server = [sys.executable, "-P", "-m", "dashboard", *flags]
    if os.name == "posix":
        # Becoming the server means that stopping this process stops it.
        os.execve(sys.executable, server, environment)
    raise typer.Exit(subprocess.call(server, env=environment))


def _prepare(folder: Path | None, *, demo: bool) -> Path:
    from har_core.workspace import Workspace

    workspace = Workspace(folder)
    if demo:
        with progress_bar() as progress:
            workspace.load_demo(progress)
    return workspace.folder


def _free_port(asked: int | None) -> int:
    for port in [asked] if asked else _USUAL_PORTS:
        try:
            socket.create_server(("127.0.0.1", port)).close()
        except OSError:
            continue
        return port
    raise InputError(
        f"Port {asked or _USUAL_PORTS[0]} is in use or not allowed.", "Choose another with --port."
    )
