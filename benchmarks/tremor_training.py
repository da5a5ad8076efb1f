"""Fits the detector's networks."""

import warnings
from collections.abc import Iterable, Mapping
from zlib import crc32

import numpy as np
from numpy.typing import NDArray
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from benchmarks.tremor_examples import ORDINARY, RHYTHM, TREMOR, Examples, join_examples, make_examples
from har_core.activity.model import LabelledRecording
from har_core.recording import Floats
from har_core.tremor.network import SENSOR_SETS, Detector, Layers

Person = tuple[str, str]

# The small studies are cut more often, so that the network does not learn one watch.
_PASSES = {"wisdm": 2, "ruzzon": 6, "paal": 4, "russell": 8, "unm": 4}
_HIDDEN = (96, 48)
_SCHEDULE = ((2e-3, 6), (6e-4, 3), (1.5e-4, 2))


def examples_by_recording(recordings: Iterable[LabelledRecording]) -> list[tuple[Person, Examples]]:
    """From the controls alone: nobody has marked when the patients tremble."""
    made = []
    for position, recording in enumerate(recordings):
        if recording.group == "control":
            rng = np.random.default_rng([crc32(recording.study.encode()), position])
            examples = make_examples(recording, _PASSES[recording.study], rng)
            made.append(((recording.study, recording.subject), examples))
    return made


def fit_detector(examples: Iterable[Mapping[tuple[str, ...], tuple[Floats, NDArray[np.int8]]]]) -> Detector:
    examples = list(examples)
    return Detector(
        {
            sensors: _fit_network(*join_examples([part[sensors] for part in examples if sensors in part]))
            for sensors in SENSOR_SETS
        }
    )


def _fit_network(features: Floats, classes: NDArray[np.int8]) -> Layers:
    mean, scale = features.mean(axis=0), features.std(axis=0) + 1e-3
    scaled = (features - mean) / scale
    network = MLPClassifier(_HIDDEN, alpha=0.03, batch_size=512, warm_start=True, random_state=0)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        for rate, epochs in _SCHEDULE:
            network.set_params(learning_rate_init=rate, max_iter=epochs).fit(scaled, classes)
    layers = [np.vstack(pair) for pair in zip(network.coefs_, network.intercepts_, strict=True)]
    # The scaling is folded into the first layer, and the last is made relative to ordinary movement.
    layers[0][:-1] /= scale[:, None]
    layers[0][-1] -= mean @ layers[0][:-1]
    layers[-1] = layers[-1][:, [TREMOR, RHYTHM]] - layers[-1][:, [ORDINARY]]
    return [layer.astype(np.float32) for layer in layers]
