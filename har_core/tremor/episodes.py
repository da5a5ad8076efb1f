"""Unbroken runs of tremor."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

_TOUCHING_S = 1e-6


def episode_numbers(start_s: ArrayLike, end_s: ArrayLike) -> NDArray[np.intp]:
    """For steps with tremor, in time order: a number shared by those that follow on without a break."""
    ended_s = np.r_[-np.inf, np.asarray(end_s, float)][:-1]
    return np.cumsum(np.asarray(start_s, float) - ended_s > _TOUCHING_S) - 1


def find_episodes(tremor: pd.DataFrame) -> pd.DataFrame:
    """One row per episode, with the activity and kind that fill most of it, and its median figures."""
    trembling = tremor[tremor["tremor"] == 1]
    trembling = trembling.assign(
        episode=episode_numbers(trembling["start_s"], trembling["end_s"]),
        duration_s=trembling["end_s"] - trembling["start_s"],
    )
    groups = trembling.groupby("episode")
    episodes = groups.agg(start_s=("start_s", "min"), end_s=("end_s", "max"))
    episodes["duration_s"] = episodes["end_s"] - episodes["start_s"]
    for name in ("activity", "kind"):
        seconds = trembling.groupby(["episode", name], as_index=False)["duration_s"].sum()
        longest = seconds.sort_values("duration_s", kind="stable").drop_duplicates("episode", keep="last")
        episodes[name] = longest.set_index("episode")[name]
    medians = groups[["frequency_hz", "displacement_mm", "rotation_deg", "probability"]].median()
    return episodes.join(medians).reset_index(drop=True)
