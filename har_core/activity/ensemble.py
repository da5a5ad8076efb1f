"""The default method: a classifier per window length, fused by learned weights and decoded into episodes."""

import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from har_core.activities import UNKNOWN, activity_order
from har_core.activity.augmentation import Augmentation
from har_core.activity.calibration import calibrated
from har_core.activity.decoding import Decoding, usual_durations_s
from har_core.activity.ensemble_model import EnsembleModel
from har_core.activity.examples import Examples, make_examples
from har_core.activity.fusion import Fusion
from har_core.activity.learning import Learner, Learning
from har_core.activity.model import LabelledRecording
from har_core.activity.network import Network
from har_core.activity.recogniser import Classifiers, Recogniser
from har_core.errors import InputError
from har_core.progress import Progress, part, silent
from har_core.segments import total_s
from har_core.version import __version__

__all__ = ["ONE_DEVICE", "EnsembleModel", "EnsembleSettings"]

_HELD_BACK_SHARE = 0.2
_HELD_BACK_UNTIL = 0.5
_MOST_ROWS_PER_SECOND = 4

Prepared = list[tuple[LabelledRecording, Examples]]


@dataclass(frozen=True, kw_only=True)
class EnsembleSettings:
    """The window ensemble of Ruiz Vitte 2025, with each of its stages replaced: see docs/activity.md."""

    window_s: tuple[float, ...] = (2.5, 7.5, 20.5)
    any_mounting: bool = True
    """Off, the model may rely on the axes pointing as they did in training."""
    rows_per_activity: int = 8000
    """Examples made of each study, for each activity in it up to eight."""
    networks: int = 1
    augmentation: Augmentation = field(default_factory=Augmentation)
    learning: Learning = field(default_factory=Learning)
    decoding: Decoding = field(default_factory=Decoding)
    seed: int = 0

    def __post_init__(self) -> None:
        lengths = list(self.window_s)
        if not lengths or lengths != sorted(set(lengths)) or not all(0.5 <= each <= 120 for each in lengths):
            raise InputError(f"window_s is {self.window_s}.", "Give rising lengths between 0.5 and 120 s.")

    def quick(self) -> "EnsembleSettings":
        """Trains in seconds, at some cost in accuracy."""
        return replace(self, rows_per_activity=1200, networks=1, learning=replace(self.learning, updates=400))

    def fit(self, recordings: Sequence[LabelledRecording], progress: Progress = silent) -> EnsembleModel:
        prepared = self.prepare(recordings, part(progress, 0.0, 0.4))
        return self.fit_prepared(prepared, part(progress, 0.4, 1.0))

    def prepare(self, recordings: Sequence[LabelledRecording], progress: Progress = silent) -> Prepared:
        """Each usable recording with its examples. Nothing is fitted yet, so folds can share the result."""
        if recordings and not any(block.acc is not None for each in recordings for block in each.blocks):
            raise InputError(
                "No recording has an accelerometer, and a gyroscope alone cannot tell activities apart.",
                "Train on recordings with acc_x, acc_y and acc_z. Tremor can be measured without a model.",
            )
        sizes = Counter(recording.study for recording in recordings)
        activities = Counter(
            study for study, _ in {(r.study, name) for r in recordings for name in r.labels["label"]}
        )
        prepared = []
        for done, recording in enumerate(recordings):
            progress(done / len(recordings), "Preparing examples")
            rows = self.rows_per_activity * min(8, activities[recording.study]) / sizes[recording.study]
            most = _MOST_ROWS_PER_SECOND * total_s(recording.labels)
            examples = make_examples(
                recording.blocks,
                recording.labels,
                int(max(100, min(most, rows))),
                np.random.default_rng([self.seed, done]),
                window_s=self.window_s,
                augmentation=self.augmentation,
                any_mounting=self.any_mounting,
            )
            if examples is not None:
                prepared.append((recording, examples))
        return prepared

    def fit_prepared(self, prepared: Prepared, progress: Progress = silent) -> EnsembleModel:
        """Some people are held back for the first half of training, to fit fusion and confidence on."""
        labels = sorted({label for _, examples in prepared for label in examples.labels}, key=activity_order)
        if len(labels) < 2:
            raise InputError(
                f"Training needs at least 2 activities, and the labels over samples name {len(labels)}.",
                "Label more activities. Times in label files are seconds from the first sample.",
            )
        recordings = [recording for recording, _ in prepared]
        held_back = _held_back(recordings, self.seed)
        gyro_labels = {label for _, examples in prepared if examples.has_gyro for label in examples.labels}
        sets = (False, True) if len(gyro_labels) > 1 else (False,)

        early, final = [], []
        for at, with_gyro in enumerate(sets):
            stage = part(progress, 0.9 * at / len(sets), 0.9 * (at + 1) / len(sets))
            classes = tuple(at for at, label in enumerate(labels) if label in gyro_labels or not with_gyro)
            halfway, finished = self._networks(prepared, labels, held_back, with_gyro, stage)
            early.append(Classifiers(tuple(network.only(classes) for network in halfway), classes))
            final.append(Classifiers(tuple(network.only(classes) for network in finished), classes))
        progress(0.9, "Calibrating")
        model = EnsembleModel(
            card=self._card(recordings, labels, bool(held_back)),
            labels=tuple(labels),
            recogniser=Recogniser(self.window_s, self.any_mounting, *early),
            fusions=tuple(Fusion.default(len(self.window_s), at + 1) for at in range(len(sets))),
            duration_s=usual_durations_s([(each.study, each.labels) for each in recordings], labels),
            decoding=self.decoding,
        )
        model = calibrated(model, [each for each in recordings if each in held_back])
        return replace(model, recogniser=Recogniser(self.window_s, self.any_mounting, *final))

    def _networks(
        self,
        prepared: Prepared,
        labels: list[str],
        held_back: set[LabelledRecording],
        with_gyro: bool,
        progress: Progress,
    ) -> tuple[list[Network], list[Network]]:
        """As they stand before meeting the people held back, and at the end."""
        allowed = [recording not in held_back for recording, _ in prepared]
        early, final = [], []
        for member in range(self.networks):
            stage = part(progress, member / self.networks, (member + 1) / self.networks)
            learner = Learner(
                [examples for _, examples in prepared],
                [recording.study for recording, _ in prepared],
                labels,
                self.learning,
                np.random.default_rng([self.seed, member, with_gyro]),
                with_gyro=with_gyro,
                swap_axes=self.any_mounting,
            )
            everyone = [True] * len(prepared)
            learner.learn(_HELD_BACK_UNTIL, allowed, part(stage, 0, 0.5))
            early.append(learner.network)
            learner.learn(1.0, everyone, part(stage, 0.5, 1))
            final.append(learner.network)
        return early, final

    def _card(
        self, recordings: list[LabelledRecording], labels: list[str], held_back: bool
    ) -> dict[str, Any]:
        studies: dict[str, list[LabelledRecording]] = {}
        for recording in recordings:
            studies.setdefault(recording.study, []).append(recording)
        lengths = ", ".join(f"{length:g}" for length in self.window_s)
        uncalibrated = "Too few people to hold any back, so the confidence is not calibrated."
        return {
            "name": "TremorLens window ensemble",
            "version": __version__,
            "method": "ensemble",
            "summary": f"Small networks on windows of {lengths} s, fused and decoded into episodes.",
            "labels": labels,
            "settings": asdict(self) | {"window_s": list(self.window_s)},
            "data": [
                {
                    "study": study,
                    "people": len({each.subject for each in own}),
                    "hours": round(sum(total_s(each.labels) for each in own) / 3600, 2),
                }
                for study, own in studies.items()
            ],
            "limits": [] if held_back else [uncalibrated],
        }


ONE_DEVICE = EnsembleSettings(
    any_mounting=False,
    rows_per_activity=12_000,
    augmentation=Augmentation(
        tilt_deg=6, roll_deg=8, log_speed=0.08, log_vigour=0.1, device_share=0, gentle_share=0, tremor=False
    ),
)
"""For a study of people without tremor who all wear one device in one way."""


def _held_back(recordings: Sequence[LabelledRecording], seed: int) -> set[LabelledRecording]:
    """The recordings of a fifth of each study's people, but of nobody who alone has an activity."""
    people: dict[tuple[str, str], set[str]] = {}
    for recording in recordings:
        people.setdefault((recording.study, recording.subject), set()).update(recording.labels["label"])
    places = Counter(study for study, _ in people)
    room = {study: max(1, round(_HELD_BACK_SHARE * count)) for study, count in places.items()}
    left = Counter((who[0], label) for who, labels in people.items() for label in labels - {UNKNOWN})
    chosen = set()
    for who in sorted(people, key=lambda who: zlib.crc32(repr((seed, who)).encode())):
        own = [(who[0], label) for label in people[who] - {UNKNOWN}]
        if room[who[0]] and all(left[key] > 1 for key in own):
            chosen.add(who)
            room[who[0]] -= 1
            left.subtract(own)
    return {recording for recording in recordings if (recording.study, recording.subject) in chosen}
