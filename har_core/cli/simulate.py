"""`tremorlens simulate`"""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from har_core.cli.console import progress_bar
from har_core.errors import InputError

_MINUTES = (0.1, 366 * 24 * 60)
_RATES_HZ = (20, 1000)


class Group(StrEnum):
    pd = "pd"
    et = "et"
    control = "control"


def command(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The study folder to write.")],
    group: Annotated[
        list[Group] | None,
        typer.Option(
            metavar="pd|et|control", help="Parkinson's, essential tremor or control. Default: all three."
        ),
    ] = None,
    minutes: Annotated[
        float | None,
        typer.Option(metavar="N", help="Length of each recording. Default: 40 to 180, as in the samples."),
    ] = None,
    visits: Annotated[int, typer.Option(metavar="N", min=1, max=2, help="Recordings per person.")] = 2,
    rate: Annotated[float, typer.Option(metavar="HZ", help="Samples per second.")] = 30,
    seed: Annotated[
        int, typer.Option(metavar="N", min=0, help="The same seed gives the same recordings.")
    ] = 0,
    csv: Annotated[bool, typer.Option("--csv", help="Write recordings as CSV, not Parquet.")] = False,
) -> None:
    """Write simulated people, with true labels and dose times, as a study folder."""
    from har_core.simulation.people import PEOPLE
    from har_core.simulation.study import write_simulated_study

    for flag, value, (least, most) in (("--minutes", minutes, _MINUTES), ("--rate", rate, _RATES_HZ)):
        if value is not None and not least <= value <= most:
            raise InputError(f"{flag} is {value:g}.", f"Give a number from {least} to {most}.")
    people = [
        replace(p, visits=tuple(replace(v, minutes=minutes or v.minutes) for v in p.visits[:visits]))
        for p in PEOPLE
        if not group or p.group in group
    ]
    with progress_bar() as progress:
        paths = write_simulated_study(out, people, rate_hz=rate, seed=seed, as_csv=csv, progress=progress)
    for path in paths:
        print(f"Wrote {path} (simulated)")
