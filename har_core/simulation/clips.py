"""Healthy people's movement from the public studies, in the simulator's terms."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.signal import find_peaks
from scipy.spatial.transform import Rotation

from har_core.errors import InputError
from har_core.readers.study import read_study
from har_core.recording import GRAVITY_M_S2, Block, Floats
from har_core.segments import label_at
from har_core.signal.filters import low_pass
from har_core.signal.resampling import resample, uniform_blocks
from har_core.simulation.movement import BLEND_STEPS, MEMORY, MODEL_RATE_HZ, PAUSE


@dataclass(frozen=True)
class Source:
    study: str
    labels: tuple[str, ...]
    """The study's own names."""
    episodic: bool = False
    cut_at_lifts: bool = False
    """One trial holds many episodes, each a lift of the hand."""


SOURCES = {
    "rest": Source("wisdm", ("sitting",)),
    "no_task": Source("wisdm", ("folding",)),
    "walking": Source("wisdm", ("walking",)),
    "eating": Source("wisdm", ("soup", "pasta")),
    "drinking": Source("wisdm", ("drinking",), episodic=True, cut_at_lifts=True),
    "writing": Source("wisdm", ("writing",)),
    "typing": Source("wisdm", ("typing",)),
    "brushing_teeth": Source("wisdm", ("teeth",)),
    "buttoning": Source("russell", ("cardigan",)),
    "preparing_food": Source("russell", ("toast",)),
    "combing_hair": Source("paal", ("brush_hair",)),
    PAUSE: Source("ruzzon", ("Null",), episodic=True),
    "pouring": Source("ruzzon", ("PourWater",), episodic=True),
    "opening_door": Source("russell", ("key",)),
}

# Per study: the columns that lie along the forearm, across it and out of the watch face, and a label in
# which the hand hangs down.
_MOUNTINGS = {
    "wisdm": ((0, 1, 2), "walking"),
    "ruzzon": ((0, 1, 2), "Walk"),
    "russell": ((0, 1, 2), "calibration"),
    "paal": ((1, 0, 2), "put_on_a_shoe"),
}
# The first and last seconds of a long trial are spent getting ready. A short one gets a margin instead,
# so that blending takes none of it away.
_SETTLING_STEPS = 100
_LIFT_MARGIN_STEPS = 45


@dataclass(frozen=True, eq=False)
class Clip:
    posture: Floats
    motion: Floats
    """Turn (rad/s, over the coming step) and acceleration without gravity."""


def read_clips(folder: Path, study_name: str) -> dict[str, dict[str, list[Clip]]]:
    """Clips by activity and person, as if worn on the right wrist with x towards the elbow."""
    if not (folder / study_name).is_dir():
        raise InputError(f"There is no study '{study_name}' here.", "Give the studies' folder.", str(folder))
    study = read_study(folder / study_name)
    wanted = {n: a for a, s in SOURCES.items() if s.study == study_name for n in s.labels}
    clips: dict[str, dict[str, list[Clip]]] = defaultdict(lambda: defaultdict(list))
    for entry in (entry for entry in study.entries if entry.group == "control"):
        recording, labels = study.recording(entry), study.labels(entry, mapped=False)
        assert recording.acc is not None
        axes = _axes(study_name, recording.acc, label_at(labels, recording.time_s))
        labels = labels[labels["label"].isin(list(wanted))]
        for block in uniform_blocks(recording):
            inside = labels[(labels["end_s"] > block.start_s) & (labels["start_s"] < block.end_s)]
            if inside.empty or block.duration_s * MODEL_RATE_HZ < MEMORY:
                continue
            whole = _separate(resample(block, MODEL_RATE_HZ), axes)
            for start_s, end_s, label in inside[["start_s", "end_s", "label"]].to_numpy():
                first, last = (max(0, round((t - block.start_s) * MODEL_RATE_HZ)) for t in (start_s, end_s))
                trim = _SETTLING_STEPS if last - first > 8 * _SETTLING_STEPS else -BLEND_STEPS
                span = slice(max(0, first + trim), last - trim)
                if len(whole.motion[span]) > MEMORY:
                    clip, activity = Clip(whole.posture[span], whole.motion[span]), wanted[label]
                    clips[activity][entry.subject] += (
                        _lifts(clip) if SOURCES[activity].cut_at_lifts else [clip]
                    )
    return clips


def _lifts(clip: Clip) -> list[Clip]:
    """Each lift of the hand, with the moments before and after."""
    height = -low_pass(clip.posture[:, 0], MODEL_RATE_HZ, 1.0, 2)
    found = find_peaks(height, prominence=0.3, distance=3 * MODEL_RATE_HZ, width=(10, 160))[1]
    edges = zip(found["left_ips"] - _LIFT_MARGIN_STEPS, found["right_ips"] + _LIFT_MARGIN_STEPS, strict=True)
    spans = [slice(round(first), round(last)) for first, last in edges if first >= 0 and last < len(height)]
    return [Clip(clip.posture[span], clip.motion[span]) for span in spans]


def _axes(study_name: str, acc: Floats, labels: np.ndarray) -> Floats:
    order, hanging = _MOUNTINGS[study_name]
    axes = np.eye(3)[list(order)]
    down = acc[labels == hanging, order[0]].sum()
    return axes * np.c_[[1 if down >= 0 else -1, -1 if acc[:, order[1]].sum() > 0 else 1, 1]]


def _separate(block: Block, axes: Floats) -> Clip:
    """Split the accelerometer's reading into gravity and the wrist's own acceleration."""
    assert block.acc is not None
    acc = block.acc @ axes.T
    if block.gyro is None:
        turn = np.zeros_like(acc)
        up = low_pass(acc, block.rate_hz, 1.5, 2)
    else:
        # Rotation is an axial vector: a mirror flips it once more.
        gyro = np.pad(block.gyro @ axes.T * np.linalg.det(axes), ((1, 2), (0, 0)), mode="edge")
        turn = (13 * (gyro[1:-2] + gyro[2:-1]) - gyro[:-3] - gyro[3:]) / 24
        # In the room's axes the wrist's own acceleration averages out, and gravity stays.
        to_room = _orientations(turn / block.rate_hz)
        in_room = low_pass(np.einsum("nij,nj->ni", to_room, acc), block.rate_hz, 0.25, 2)
        up = np.einsum("nji,nj->ni", to_room, in_room)
    up /= np.linalg.norm(up, axis=1, keepdims=True)
    tilt = np.cross(np.vstack([up[1:], up[-1:]]), up) * block.rate_hz
    yaw = (turn * up).sum(axis=1, keepdims=True)
    return Clip(up, np.hstack([tilt + yaw * up, acc - GRAVITY_M_S2 * up]))


def _orientations(turns: Floats) -> Floats:
    """The running product of the turns before each sample, by doubling."""
    matrices = Rotation.from_rotvec(np.vstack([np.zeros(3), turns[:-1]])).as_matrix()
    reach = 1
    while reach < len(matrices):
        matrices[reach:] = matrices[:-reach] @ matrices[reach:]
        reach *= 2
    return matrices
