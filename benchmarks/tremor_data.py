"""The public studies, as the tremor benchmarks and model builders read them."""

from collections.abc import Iterator
from pathlib import Path

from har_core.activity.model import LabelledRecording
from har_core.readers.study import read_study
from har_core.signal.resampling import uniform_blocks

OPEN_STUDIES = {
    "wisdm": "Weiss 2019, doi:10.24432/C5HK59; CC BY 4.0",
    "ruzzon": "Ruzzon, Carfì, Ishikawa, Mastrogiovanni and Murakami, Mendeley Data wjpbtgdyzm; CC BY 4.0",
    "paal": "Climent-Pérez et al. 2022, doi:10.5281/zenodo.5785955; open on Zenodo, licence not confirmed",
    "russell": "Russell, Inches, Carroll and Bergmann 2023, doi:10.5061/dryad.fbg79cp1d; CC0",
    "unm": "Cavanagh et al., doi:10.18112/openneuro.ds003490.v1.1.0; CC0",
}
"""The studies that shipped files may be built from, with credit and licence."""


def study_recordings(data_dir: Path, name: str, *, mapped: bool = True) -> Iterator[LabelledRecording]:
    study = read_study(data_dir / name)
    for entry in study.entries:
        blocks = uniform_blocks(study.recording(entry))
        yield LabelledRecording(name, entry.subject, entry.group, blocks, study.labels(entry, mapped=mapped))
