"""The pieces with and without tremor that the SVM learns from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from har_core.errors import InputError
from har_core.readers.study import INDEX, Study, StudyEntry
from har_core.research.examples import Example, cut_pieces, sources
from har_core.research.svm.parameters import RATE_HZ
from har_core.signal.injection import add_tremor

PIECE_S = 10.0
BY_DIAGNOSIS = (
    "Every piece of a patient counts as tremor and every piece of a control as none, whether or not it shows."
)
INJECTED = (
    "Nobody here has tremor, so each piece is used twice: as recorded, and with simulated tremor added."
)

_PIECES_PER_SPAN = 4
_BAND_HZ = (4.0, 12.0)
_SIZES_M_S2 = (0.3, 3.0)
_DEG_S_PER_M_S2 = 20.0
_ANSWERS = {"yes": 1, "true": 1, "1": 1, "no": 0, "false": 0, "0": 0}
_GROUPS = {"pd": (1, BY_DIAGNOSIS), "et": (1, BY_DIAGNOSIS), "control": (0, "")}


def tremor_truth(study: Study, entry: StudyEntry) -> tuple[int, str] | None:
    """From the study's ``tremor`` column, or failing that from the diagnosis."""
    if "tremor" not in entry.extra:
        return _GROUPS.get(entry.group)
    answer = entry.extra["tremor"].casefold()
    if answer and answer not in _ANSWERS:
        raise InputError(
            f"{entry.recording_path.name} has '{entry.extra['tremor']}' under tremor.",
            "Write yes or no, or leave it empty.",
            f"{study.name}/{INDEX}",
        )
    return (_ANSWERS[answer], "") if answer else None


def tremor_pieces(examples: Sequence[Example]) -> list[Example]:
    pieces = [
        replace(example, block=block)
        for example in examples
        for block in cut_pieces(example.block, PIECE_S, _PIECES_PER_SPAN)
    ]
    if not pieces:
        raise InputError(
            f"No labelled span of {PIECE_S:g} s, at 20 Hz or more, is known to have or to lack tremor.",
            "Label the activities, and give each recording a group (control, pd or et), "
            f"or yes or no in a column 'tremor' of {INDEX}.",
        )
    return pieces if any(piece.truth for piece in pieces) else _with_injected(pieces)


def slowest_rate_hz(pieces: Sequence[Example]) -> float:
    return min(RATE_HZ, *(piece.block.rate_hz for piece in pieces))


def _with_injected(pieces: Sequence[Example]) -> list[Example]:
    rng = np.random.default_rng(0)
    highest_hz = min(_BAND_HZ[1], 0.45 * slowest_rate_hz(pieces))
    marked = {source: replace(source, simulated=True) for source in sources(pieces)}
    both = []
    for piece in pieces:
        size = float(np.exp(rng.uniform(*np.log(_SIZES_M_S2))))
        shaken = add_tremor(
            piece.block,
            rng,
            frequency_hz=rng.uniform(_BAND_HZ[0], highest_hz),
            acc_rms_m_s2=size,
            gyro_rms_deg_s=size * _DEG_S_PER_M_S2,
        )
        still = replace(piece, source=marked[piece.source], caveat=INJECTED)
        both += [still, replace(still, block=shaken, truth=1)]
    return both
