from dataclasses import replace

import numpy as np
import pytest

from har_core import analyze, read_recording
from har_core.readers.study import read_study
from har_core.segments import label_at, segment_table
from har_core.signal.injection import add_tremor
from har_core.signal.resampling import uniform_blocks
from har_core.tremor.detection import detect_tremor
from har_core.tremor.measures import measure_tremor
from har_core.tremor.settings import TremorSettings
from tests.tremor.signals import sine, still, tables


def wisdm_blocks(real_data, label, people=6):
    study = read_study(real_data / "wisdm")
    for entry in study.entries[:people]:
        labels = study.labels(entry)
        for block in uniform_blocks(study.recording(entry)):
            if block.duration_s > 60 and label_at(labels, [block.start_s + 30])[0] == label:
                yield block


@pytest.mark.parametrize("sensors", [("acc",), ("gyro",), ("acc", "gyro")])
@pytest.mark.parametrize("noise", [0, 0.01, 0.3, 3])
def test_noise_is_not_tremor(noise, sensors):
    _, task = tables(still(200, noise=noise, sensors=sensors), activity="unknown")
    assert task["tremor_percent"] == task["amplitude_grade"] == task["episodes"] == 0
    assert task[["frequency_hz", "displacement_mm", "rotation_deg", "rest_percent"]].isna().all()


@pytest.mark.parametrize("activity", ["walking", "unknown"])
@pytest.mark.parametrize("step_hz", [1.6, 1.9, 2.2])
def test_the_harmonics_of_steps_are_not_tremor(step_hz, activity):
    block = still(60, noise=0.3)
    for order, size in ((0.5, 2), (1, 2.5), (2, 1), (3, 0.6), (4, 0.3)):
        wave = size * np.sin(2 * np.pi * order * step_hz * block.time_s + order)
        block.acc[:, 2] += wave
        block.gyro[:, 1] += wave / (4 * order)
    assert not (tables(block, activity=activity)[0]["tremor"] == 1).any()


@pytest.mark.parametrize(("frequency_hz", "size"), [(14, 3), (17, 3), (31, 5), (46, 2), (11, 0.05)])
def test_a_machines_vibration_is_not_tremor(frequency_hz, size):
    block = sine(frequency_hz, acc=size, gyro=size / 50, rate_hz=100)
    assert not (tables(block, activity="unknown")[0]["tremor"] == 1).any()


@pytest.mark.parametrize("sensors", [("acc",), ("acc", "gyro")])
@pytest.mark.parametrize("frequency_hz", [3.5, 4.25, 5, 6])
@pytest.mark.parametrize("roughness", [0, 0.3, 0.9])
def test_strong_tremor_taken_for_tooth_brushing_is_never_no_tremor(frequency_hz, roughness, sensors):
    block = add_tremor(
        still(60, sensors=sensors, noise=0.2),
        np.random.default_rng(0),
        frequency_hz=frequency_hz,
        acc_rms_m_s2=3,
        gyro_rms_deg_s=50,
        roughness=roughness,
    )
    tremor, task = tables(block, activity="brushing_teeth")
    assert not (tremor["tremor"] == 0).any() and not task["tremor_percent"] < 100
    assert task["acc_rms_m_s2"] > 0.5


def test_only_covered_steps_remain_and_poor_signal_gets_no_figures():
    measures = measure_tremor([sine()], TremorSettings())
    activities = segment_table([(0, 10, "rest"), (20, 30, "writing")])
    tremor = detect_tremor(measures, activities, TremorSettings(), unassessable=segment_table([(4, 8)], ()))
    assert tremor["start_s"].tolist() == [0, 2, 4, 6, 8, 20, 22, 24, 26, 28]
    assert tremor["kind"].fillna("").tolist() == ["rest", "rest", "", "", "rest", *["action"] * 5]
    assert tremor.loc[2:3, ["tremor", "acc_rms_m_s2", "displacement_mm"]].isna().all(axis=None)
    assert set(tremor["not_assessed"].dropna()) == {"poor signal"}


def test_a_reviewers_verdict_replaces_the_detectors():
    verdicts = segment_table([(0, 10, False), (40, 44, True)], ("present",))
    tremor, task = tables(sine(), still(start_s=40), verdicts=verdicts)
    assert tremor["tremor"].tolist() == [0] * 5 + [1] * 12 + [0] * 13
    assert tremor["frequency_hz"].iloc[:5].isna().all() and task["tremor_percent"] == pytest.approx(40)


@pytest.mark.parametrize(
    ("activity", "swing_rad_s", "kind"),
    [
        ("rest", 0, "rest"),
        ("rest", 2, "action"),
        ("drinking", 0, "postural"),
        ("drinking", 2, "action"),
        ("unknown", 0, "unclassified"),
        ("my piano", 2, "action"),
        ("walking", 2, "unclassified"),
    ],
)
def test_the_kind_follows_the_activity_and_the_arms_movement(activity, swing_rad_s, kind):
    block = sine()
    block.gyro[:, 2] += swing_rad_s * np.sin(2 * np.pi * 0.6 * block.time_s)
    assert tables(block, activity=activity)[1][f"{kind}_percent"] == 100


def test_pd009_has_a_rest_tremor_of_4_to_4_5_hz_in_the_first_minute(real_data):
    tremor = analyze(read_recording(real_data / "russell/recordings/PD009.parquet")).tremor
    first = tremor[tremor["end_s"] <= 60]
    assert (first["tremor"] == 1).mean() > 0.7 and 4 <= first["frequency_hz"].median() <= 4.5
    assert first["kind"].mode()[0] == "rest"


@pytest.mark.parametrize("gyro", [True, False])
def test_pd009_does_not_vanish_when_called_tooth_brushing(real_data, gyro):
    block = uniform_blocks(read_recording(real_data / "russell/recordings/PD009.parquet"))[0]
    tremor, _ = tables(block if gyro else replace(block, gyro=None), activity="brushing_teeth")
    strong = tremor[tremor["acc_rms_m_s2"] > 0.8]
    assert len(strong) > 15 and not (strong["tremor"] == 0).any()


def test_real_tooth_brushing_is_seldom_tremor_and_never_hides_a_strong_one(real_data):
    rng = np.random.default_rng(0)
    healthy, shaken = [], []
    for block in wisdm_blocks(real_data, "brushing_teeth"):
        healthy += tables(block, activity="brushing_teeth")[0]["tremor"].tolist()
        block = add_tremor(block, rng, frequency_hz=4.5, acc_rms_m_s2=4, gyro_rms_deg_s=70)
        shaken += tables(block, activity="brushing_teeth")[0]["tremor"].tolist()
    assert len(healthy) > 400 and healthy.count(1) / len(healthy) < 0.03
    assert shaken.count(0) == 0


def test_tremor_added_to_real_eating_is_found_and_sized(real_data):
    rng = np.random.default_rng(0)
    for block in wisdm_blocks(real_data, "eating", people=2):
        _, task = tables(add_tremor(block, rng, frequency_hz=6, modulation=0), activity="eating")
        assert task["tremor_percent"] > 85 and task["frequency_hz"] == pytest.approx(6, abs=0.15)
        assert task["displacement_mm"] == pytest.approx(2000 * np.sqrt(2) / (12 * np.pi) ** 2, rel=0.1)


def test_a_persons_own_frequency_supports_a_doubtful_peak_but_only_nearby_and_at_that_frequency():
    def flagged(own_hz, own_start_s):
        blocks = [still(10), sine(own_hz, duration_s=100, start_s=own_start_s)]
        measures = measure_tremor(blocks, TremorSettings())
        doubtful = ["tremor_score", "rhythm_score", "frequency_hz", "voluntary_gyro_deg_s"]
        measures.steps.loc[:4, doubtful] = np.float32([1, -9, 5, 30])
        activities = segment_table([(0, 2000, "eating")])
        return detect_tremor(measures, activities, TremorSettings())["tremor"].iloc[:5].tolist()

    assert flagged(5, 60) == [1] * 5
    assert flagged(9, 60) == flagged(5, 1000) == [0] * 5


def test_size_supports_a_doubtful_peak_only_where_healthy_arms_are_calm():
    def flagged(activity, size_deg_s):
        measures = measure_tremor([still(10)], TremorSettings())
        doubtful = ["tremor_score", "rhythm_score", "frequency_hz", "voluntary_gyro_deg_s", "fast_gyro_deg_s"]
        measures.steps.loc[:, doubtful] = np.float32([2, -9, 6, 30, size_deg_s])
        steps = detect_tremor(measures, segment_table([(0, 10, activity)]), TremorSettings())
        return bool((steps["tremor"] == 1).any())

    assert flagged("drinking", 60)
    assert not any([flagged("drinking", 10), flagged("walking", 60), flagged("unknown", 60)])
