"""How much of worn recordings the quality checks take away. Writes the table in docs/quality.md."""

from collections import Counter
from pathlib import Path

import pandas as pd
import typer

from benchmarks.pages import write_table
from har_core.readers import read_study
from har_core.signal.quality import assess_quality

STUDIES = ("unm", "russell", "wisdm", "paal", "ruzzon", "pads")


def losses(folder: Path) -> dict[str, str]:
    study = read_study(folder)
    minutes: Counter[str] = Counter()
    recorded = 0.0
    for entry in study.entries:
        recording = study.recording(entry)
        recorded += len(recording.time_s) / recording.sample_rate_hz / 60
        for row in assess_quality(recording).minutes().query("issue != 'gap'").itertuples():
            minutes.update({row.issue: row.minutes, row.effect: row.minutes})
    shares = {
        "Left out": minutes["excluded"],
        "Tremor not assessed": minutes["unassessable"],
        "Called not worn, or possibly so": minutes["non_wear"] + minutes["very_still"],
        "Clipped (still analysed)": minutes["clipping"],
    }
    return {
        "Study": f"`{folder.name}`",
        "Recordings": str(len(study.entries)),
        "Minutes": f"{recorded:,.0f}",
        **{name: f"{lost / recorded:.2%}" for name, lost in shares.items()},
    }


def main(data_dir: Path) -> None:
    write_table("quality.md", "losses", pd.DataFrame([losses(data_dir / name) for name in STUDIES]))


if __name__ == "__main__":
    typer.run(main)
