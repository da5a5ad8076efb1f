"""From each step's evidence to episodes: a hidden Markov model that knows how long activities last."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from har_core.activity.windows import STEP_S, Integers
from har_core.recording import Floats

_CHUNK_STEPS = 240
_MARGIN_STEPS = 80
_SHORTEST_STEPS = 3


@dataclass(frozen=True)
class Decoding:
    evidence_weight: float = 0.6
    """Below 1, because neighbouring steps see mostly the same samples."""
    least_confidence: float = 0.35
    """A task that is less sure than this is ``unknown``."""
    still_g: float = 0.012
    still_s: float = 15.0
    """This long with no voluntary movement above ``still_g`` is rest, whatever the posture."""


def smooth(evidence: Floats, counts: Sequence[int], duration_s: Floats) -> Floats:
    """Each step's posterior. ``evidence`` is (steps, classes), for blocks of ``counts`` steps in a row.

    An activity ends at the rate that its usual ``duration_s`` implies, so a drink needs less evidence
    to be over than a walk does. Long blocks go as overlapping chunks, which all advance together.
    """
    classes = evidence.shape[1]
    if classes == 1:
        return np.ones_like(evidence)
    leave = STEP_S / np.maximum(duration_s, 2 * STEP_S)
    moves = np.where(np.eye(classes, dtype=bool), 1 - leave[:, None], leave[:, None] / (classes - 1))
    chunks = np.array(
        [
            (max(stop - count, at - _MARGIN_STEPS), at, end, min(stop, end + _MARGIN_STEPS))
            for count, stop in zip(counts, np.cumsum(counts).tolist(), strict=True)
            for at in range(stop - count, stop, _CHUNK_STEPS)
            for end in [min(stop, at + _CHUNK_STEPS)]
        ]
    )
    first, keep_from, keep_to, stop = chunks.T
    steps = first + np.arange((stop - first).max())[:, None]
    # Beyond its end a chunk has no evidence for or against anything.
    seen = np.where((steps < stop)[..., None], evidence.take(steps, axis=0, mode="clip") + 1e-12, 1.0)
    beliefs = np.empty_like(seen)
    belief = np.ones_like(seen[0])
    for at in range(len(seen)):
        beliefs[at] = belief * seen[at]
        belief = beliefs[at] @ moves
        belief /= belief.sum(axis=1, keepdims=True)
    future = np.ones_like(seen[0])
    for at in reversed(range(len(seen))):
        beliefs[at] *= future
        future = (future * seen[at]) @ moves.T
        future /= future.sum(axis=1, keepdims=True)
    kept = (steps >= keep_from) & (steps < keep_to)
    posterior = np.empty_like(evidence)
    posterior[steps[kept]] = beliefs[kept] / beliefs[kept].sum(axis=1, keepdims=True)
    return posterior


def run_starts(choice: Integers, counts: Sequence[int]) -> Integers:
    """The first step of every run of one class. No run crosses from one block to the next."""
    changed = np.r_[True, choice[1:] != choice[:-1]]
    changed[np.cumsum(counts)[:-1]] = True
    return np.flatnonzero(changed)


def run_means(values: Floats, starts: Integers) -> Floats:
    lengths = np.diff(starts, append=len(values))
    return (np.add.reduceat(values, starts, dtype=np.float64).T / lengths).T


def choose(posterior: Floats, counts: Sequence[int]) -> Integers:
    """The likeliest class of each step; a flicker too short to be an activity joins a neighbour."""
    choice = posterior.argmax(axis=1)
    starts = run_starts(choice, counts)
    stops = np.append(starts[1:], len(choice))
    edges = {0, *np.cumsum(counts).tolist()}
    brief = stops - starts < _SHORTEST_STEPS
    for start, stop in zip(starts[brief].tolist(), stops[brief].tolist(), strict=True):
        beside = [choice[at] for at, edge in ((start - 1, start), (stop, stop)) if edge not in edges]
        if beside and choice[start] not in beside:
            choice[start:stop] = beside[posterior[start:stop, beside].sum(axis=0).argmax()]
    return choice


def long_stillness(movement_g: Floats, counts: Sequence[int], decoding: Decoding) -> NDArray[np.bool_]:
    # A moving step between the blocks keeps stillness from adding up across a gap.
    joints = np.cumsum(counts)
    calm = np.insert(movement_g < decoding.still_g, joints, False)
    width = round(decoding.still_s / STEP_S) | 1
    lasting = maximum_filter1d(minimum_filter1d(calm, width, mode="constant"), width, mode="constant")
    return np.delete(lasting, joints + np.arange(len(joints)))


def usual_durations_s(label_tables: Sequence[tuple[str, pd.DataFrame]], labels: Sequence[str]) -> Floats:
    """From (study, labels): the geometric mean over studies of each activity's median episode.

    Kept within 3 to 30 s, because a longer trial says more of the protocol than of the activity.
    """
    spans = pd.concat([table.assign(study=study) for study, table in label_tables], ignore_index=True)
    medians = (spans["end_s"] - spans["start_s"]).groupby([spans["label"], spans["study"]]).median()
    logs = np.log(medians.clip(3.0, 30.0)).groupby(level=0).mean()
    return np.exp(logs.reindex(labels).fillna(np.log(10.0)).to_numpy())
