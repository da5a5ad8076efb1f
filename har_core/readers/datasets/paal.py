"""PAAL ADL: a file of accelerometer counts, without times, for each repetition of each activity."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from har_core.readers.datasets.dataset import Converted, Dataset, Trial, Warn, join_trials, read_rows
from har_core.recording import GRAVITY_M_S2

_RATE_HZ = 32.0
_COUNTS_PER_G = 64
_OTHER_MOVEMENT = (
    *("blow_nose", "dusting", "ironing", "phone_call", "salute", "sit_down", "sneeze_cough", "stand_up"),
    *("put_on_a_jacket", "put_on_a_shoe", "put_on_glasses", "washing_dishes", "washing_hands"),
    *("take_off_a_jacket", "take_off_a_shoe", "take_off_glasses"),
)
_LABEL_MAP = dict.fromkeys(_OTHER_MOVEMENT, "no_task") | {
    "brush_hair": "combing_hair",
    "brush_teeth": "brushing_teeth",
    "drink_water": "drinking",
    "eat_meal": "eating",
    "open_a_bottle": "opening_box",
    "open_a_box": "opening_box",
    "type_on_a_keyboard": "typing",
    "writing": "writing",
}


def _convert(subject: str, files: Mapping[str, Path], warn: Warn) -> Iterator[Converted]:
    clips = sorted((label, int(number), part) for part in files for label, _, number in [part.rsplit("_", 2)])
    trials = []
    for label, _, part in clips:
        counts = read_rows(files[part], 3, range(3), f"{part}.csv", warn)
        if len(counts) < 2:
            warn(f"{part}.csv left out, as it is empty.")
            continue
        acc = counts.to_numpy(float) * GRAVITY_M_S2 / _COUNTS_PER_G
        trials.append(Trial(label, np.arange(len(acc)) / _RATE_HZ, {"acc": acc}))
    if trials:
        yield join_trials(subject, trials)


PAAL = Dataset(
    name="paal",
    credit="Climent-Pérez et al. 2022, doi:10.1016/j.dib.2022.107896; data doi:10.5281/zenodo.5785955",
    licence="Open on Zenodo; licence not confirmed",
    label_map=_LABEL_MAP,
    file_name=re.compile(
        rf"(?:^|/)(?P<part>(?:{'|'.join(_LABEL_MAP)})_(?P<subject>\d{{1,3}})_\d+)\.csv$", re.I
    ),
    first_line=re.compile(rb"(-?\d{1,3}(\.0+)?,){2}-?\d{1,3}(\.0+)?\s"),
    subject_format="u{:02d}",
    convert=_convert,
)
