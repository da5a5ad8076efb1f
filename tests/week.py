"""Days of stored results, made in a moment by repeating an analysed minute."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd

from har_core.analysis import analyze
from har_core.recording import Recording
from har_core.workspace.models import model_sha256
from har_core.workspace.results import RESULTS_NAME, recipe, write_results
from tests.recordings import trembling_arm

WEEK_S = 7 * 86_400


def store_days(
    workspace, duration_s=WEEK_S, burst_at_s=400_000, burst_s=12, start_time=datetime(2026, 3, 2, 9)
):
    """A calm arm, whose activity changes every 20 s, with one burst of 5 Hz tremor. Returns its id.

    Only the minute around the burst and the very ends have samples.
    """
    calm, shaking = trembling_arm(60, tremor_from_s=60), trembling_arm(60)
    minute = calm.mask(calm["time_s"].between(30, 30 + burst_s), shaking, axis=0)
    values = {sensor: minute.filter(like=sensor).to_numpy() for sensor in ("acc", "gyro")}
    time_s = minute["time_s"].to_numpy()
    analysis = analyze(Recording(time_s=time_s, **values))

    steps = analysis.measures.steps
    step_s = float(steps["end_s"][0] - steps["start_s"][0])
    rows = np.full(round(duration_s / step_s), 3)
    first = round((burst_at_s - 30) / step_s)
    rows[first : first + len(steps)] = np.arange(len(steps))
    starts_s = np.arange(len(rows)) * step_s
    measures = replace(
        analysis.measures,
        steps=steps.iloc[rows].assign(start_s=starts_s, end_s=starts_s + step_s).reset_index(drop=True),
        spectra={sensor: spectra[rows] for sensor, spectra in analysis.measures.spectra.items()},
    )
    starts_s = np.arange(0, duration_s, 20.0)
    labels = np.random.default_rng(0).choice(["rest", "typing", "no_task"], len(starts_s))
    labels[abs(starts_s - burst_at_s) < 60] = "rest"
    segments = pd.DataFrame({"start_s": starts_s, "end_s": starts_s + 20, "label": labels})

    sampled = Recording(
        time_s=np.r_[time_s, time_s + burst_at_s - 30, time_s + duration_s - time_s[-1]],
        start_time=start_time,
        **{sensor: np.tile(one, (3, 1)) for sensor, one in values.items()},
    )
    stored = workspace.recordings.add("P1", sampled)
    days = replace(analysis, measures=measures, segments=segments.assign(confidence=0.6, disagreement=0.4))
    path = workspace.recordings.folder(stored.id) / RESULTS_NAME
    write_results(path, days, recipe(model_sha256(None), workspace.settings))
    return stored.id
