"""The cheap half of the tremor stage: a verdict for each step, in the light of its activity."""

import numpy as np
import pandas as pd
from scipy.special import expit

from har_core.segments import label_at, midpoints_s, row_at
from har_core.tremor.amplitude import amplitude_grade
from har_core.tremor.context import weigh_evidence
from har_core.tremor.kinds import tremor_kind
from har_core.tremor.measures import RMS_COLUMNS, TremorMeasures
from har_core.tremor.settings import TremorSettings

UNMEASURABLE = "too short or too slowly sampled"
POOR_SIGNAL = "poor signal"
RHYTHMIC_MOVEMENT = "rhythmic movement"


def detect_tremor(
    measures: TremorMeasures,
    activities: pd.DataFrame,
    settings: TremorSettings,
    *,
    unassessable: pd.DataFrame | None = None,
    verdicts: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """One row for each step whose middle lies in ``activities``.

    ``tremor`` is 1, 0, or NaN with the cause in ``not_assessed``. Frequency, amplitude and kind are
    given only where there is tremor. ``verdicts`` (start_s, end_s, present) overrule the detector.
    """
    steps = measures.steps[row_at(activities, midpoints_s(measures.steps)) >= 0].reset_index(drop=True)
    middle_s = midpoints_s(steps)
    activity = pd.Series(label_at(activities, middle_s), dtype="str")
    measured = steps["tremor_score"].notna().to_numpy()
    poor = np.zeros(len(steps), dtype=bool) if unassessable is None else row_at(unassessable, middle_s) >= 0
    sound = measured & ~poor

    probability, doubtful = np.full(len(steps), np.nan), np.zeros(len(steps), dtype=bool)
    odds, rhythmic = weigh_evidence(steps[sound], activity[sound])
    probability[sound], doubtful[sound] = expit(odds), rhythmic & (odds < 0)
    tremor = np.where(sound & ~doubtful, probability >= 0.5, np.nan)
    if verdicts is not None:
        reviewed = np.append(verdicts["present"].to_numpy(float), np.nan)[row_at(verdicts, middle_s)]
        tremor = np.where(np.isnan(reviewed), tremor, reviewed)

    present = tremor == 1
    peak = steps.astype(float).where(pd.Series(present & sound), axis=0)
    causes = np.array([None, UNMEASURABLE, POOR_SIGNAL, RHYTHMIC_MOVEMENT], dtype=object)
    grade = amplitude_grade(peak["displacement_mm"], peak["rotation_deg"])
    return pd.DataFrame(
        {
            "start_s": steps["start_s"],
            "end_s": steps["end_s"],
            "activity": activity,
            "tremor": tremor,
            "frequency_hz": peak["frequency_hz"],
            **{name: steps[name].astype(float).where(sound) for name in RMS_COLUMNS.values()},
            "displacement_mm": peak["displacement_mm"],
            "rotation_deg": peak["rotation_deg"],
            "probability": np.where(doubtful, np.nan, probability),
            "kind": pd.Series(tremor_kind(steps, activity), dtype="str").where(present),
            "amplitude_grade": np.where(tremor == 0, 0, grade),
            "stability_index_hz": peak["stability_index_hz"],
            "not_assessed": pd.Series(
                causes[np.select([~np.isnan(tremor), ~measured, poor], [0, 1, 2], 3)], dtype="str"
            ),
        }
    )
