import json

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.stats import binomtest

from har_core.segments import segment_table
from har_core.tremor.detection import RHYTHMIC_MOVEMENT, detect_tremor
from har_core.tremor.intervals import median_interval, percent_interval, rms_interval, wilson_interval
from har_core.tremor.measures import measure_tremor
from har_core.tremor.reference import healthy_reference
from har_core.tremor.settings import TremorSettings
from har_core.tremor.summary import activity_spectra, find_episodes, summarize_overall, summarize_tasks
from tests.tremor.signals import sine, still, tables

SETTINGS = TremorSettings()


@pytest.fixture(scope="module")
def visit():
    """Rest: 20 s at 2.03 mm, then 60 s without tremor. Drinking: 20 s at 4.05 mm, 6 s at 8.1 mm."""
    blocks = [
        sine(duration_s=20),
        still(60, start_s=30),
        sine(acc=2, duration_s=20, start_s=100),
        sine(acc=4, duration_s=6, start_s=130),
        still(2, start_s=140),
    ]
    labels = ["rest", "rest", "drinking", "drinking", "typing"]
    activities = segment_table((b.start_s, b.end_s, label) for b, label in zip(blocks, labels, strict=True))
    measures = measure_tremor(blocks, SETTINGS)
    return measures, detect_tremor(measures, activities, SETTINGS), activities


def test_power_covers_all_the_time_and_amplitude_only_the_tremor(visit):
    tasks = summarize_tasks(*visit[1:]).set_index("activity")
    rest, drinking = tasks.loc["rest"], tasks.loc["drinking"]
    assert rest[["duration_s", "assessed_s", "tremor_s", "tremor_percent"]].tolist() == [80, 80, 20, 25]
    assert rest["acc_rms_m_s2"] == pytest.approx(np.sqrt(0.5 / 4), rel=0.01)
    assert rest["displacement_mm"] == pytest.approx(2.03, rel=0.02)
    assert drinking[["displacement_mm", "displacement_p90_mm"]].tolist() == pytest.approx(
        [4.05, 8.1], rel=0.02
    )
    assert drinking[["episodes", "longest_episode_s", "amplitude_grade"]].tolist() == [2, 20, 3]


def test_too_little_data_is_empty_and_never_zero(visit):
    typing = summarize_tasks(*visit[1:]).set_index("activity").loc["typing"]
    assert typing.dropna().to_dict() == {"duration_s": 2, "assessed_s": 2, "tremor_s": 0, "rhythmic_s": 0}


def test_the_overall_figures_are_plain_numbers(visit):
    overall = json.loads(json.dumps(summarize_overall(*visit[1:])))
    assert overall["tremor_percent"] == pytest.approx(100 * 46 / 108) and overall["episodes"] == 3
    assert overall["rest_percent"] == pytest.approx(100 * 20 / 46)


def test_episodes_end_at_gaps(visit):
    episodes = find_episodes(visit[1])
    spans = episodes[["start_s", "end_s", "activity"]].to_numpy().tolist()
    assert spans == [[0, 20, "rest"], [100, 120, "drinking"], [130, 136, "drinking"]]


def test_each_activitys_spectrum_holds_its_power(visit):
    spectra = activity_spectra(*visit[:2]).query("sensor == 'acc' and 4 <= frequency_hz <= 8")
    power = spectra.groupby("activity")["power_density"].sum() / 4
    assert power.to_dict() == pytest.approx({"rest": 0.5 / 4, "drinking": (20 * 2 + 6 * 8) / 26}, rel=0.01)


def test_a_recording_with_nothing_usable_gives_empty_tables():
    measures, activities = measure_tremor([], SETTINGS), segment_table()
    tremor = detect_tremor(measures, activities, SETTINGS)
    results = (
        tremor,
        summarize_tasks(tremor, activities),
        find_episodes(tremor),
        activity_spectra(measures, tremor),
    )
    assert all(table.empty and "activity" in table for table in results)
    assert np.isnan(summarize_overall(tremor, activities)["tremor_percent"])


def test_time_that_may_be_tremor_widens_the_interval_and_then_withholds_the_percentage():
    tremor, _ = tables(still(200))
    activities = segment_table([(0, 200, "rest")])
    tremor.loc[:39, ["tremor", "not_assessed"]] = np.nan, RHYTHMIC_MOVEMENT
    some = summarize_overall(tremor, activities)
    assert some["tremor_percent"] == 0 and some["tremor_percent_high"] > 40
    tremor.loc[:59, ["tremor", "not_assessed"]] = np.nan, RHYTHMIC_MOVEMENT
    most = pd.Series(summarize_overall(tremor, activities))
    assert most[["tremor_percent", "amplitude_grade"]].isna().all() and most["acc_rms_m_s2"] > 0


def test_the_wilson_interval_is_scipys():
    assert wilson_interval(7 / 40, 40) == pytest.approx(
        binomtest(7, 40).proportion_ci(method="wilson"), abs=1e-6
    )


@pytest.mark.parametrize(("steps", "memory"), [(5, 0.8), (90, 0.8), (900, 0.0), (900, 0.95)])
def test_intervals_cover_the_truth_in_series_with_memory(steps, memory):
    noise = np.random.default_rng(0).standard_normal((200, steps + 200))
    normal = lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)[:, 200:]
    seconds = np.full(steps, 2.0)
    for estimator, series, truth in (
        (percent_interval, normal > 0.5244, 30),
        (median_interval, np.exp(0.3 * normal), 1),
        (rms_interval, np.exp(0.3 * normal), np.exp(0.09)),
    ):
        _, low, high = np.transpose([estimator(values, seconds) for values in series])
        assert np.mean((low <= truth) & (truth <= high)) >= 0.9
        assert steps < 900 or np.median(high - low) < truth * 1.1


def test_a_regular_routine_does_not_hide_slow_swings():
    step = np.arange(27_000)
    flags = (step // 30 % 2 == 0) & (step // 3000 % 2 == 0)
    percent, low, high = percent_interval(flags, np.full(len(step), 2.0))
    assert percent - low > 7 and high - percent > 7


def test_the_healthy_range_names_its_people_and_holds_for_one_band_only():
    ranges = healthy_reference().set_index(["activity", "sensor"])
    assert (ranges["low"] < ranges["median"]).all() and (ranges["median"] < ranges["high"]).all()
    assert (ranges["people"] >= 5).all()
    assert ranges.loc[("brushing_teeth", "acc"), "median"] > 5 * ranges.loc[("rest", "acc"), "median"]
    assert healthy_reference((3, 7)).empty and "people" in healthy_reference((3, 7))
