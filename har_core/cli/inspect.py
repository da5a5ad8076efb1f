"""`tremorlens inspect`"""

import json
from pathlib import Path
from typing import Annotated

import typer

from har_core.cli.read_options import with_read_options
from har_core.readers import ReadOptions


@with_read_options
def command(
    path: Annotated[Path, typer.Argument(help="A file, or a folder or zip of one recording's files.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    *,
    read_options: ReadOptions,
) -> None:
    """Say what a recording holds."""
    from dataclasses import asdict

    from har_core.readers import read_recording

    print(json.dumps(asdict(read_recording(path, read_options).info), default=str))
