from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import periodogram
from scipy.spatial.transform import Rotation

from har_core.errors import InputError
from har_core.recording import Block
from har_core.signal.injection import add_tremor
from har_core.signal.spectra import power_density, window_spectra
from har_core.tremor import windows
from har_core.tremor.amplitude import amplitude_grade
from har_core.tremor.measures import measure_tremor
from har_core.tremor.settings import TremorSettings
from tests.tremor.signals import sine, still, tables

SENSORS = [("acc",), ("gyro",), ("acc", "gyro")]


def expected(frequency_hz, sensors, acc=1.0, gyro=0.5):
    turn = 2 * np.pi * frequency_hz
    has_acc, has_gyro = (1 if sensor in sensors else np.nan for sensor in ("acc", "gyro"))
    return {
        "displacement_mm": has_acc * 2000 * acc / turn**2,
        "rotation_deg": has_gyro * 2 * np.degrees(gyro) / turn,
        "acc_rms_m_s2": has_acc * acc / np.sqrt(2),
        "gyro_rms_deg_s": has_gyro * np.degrees(gyro) / np.sqrt(2),
    }


@pytest.mark.parametrize("activity", ["rest", "brushing_teeth", "walking", "unknown", "my piano"])
@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize("sensors", SENSORS)
@pytest.mark.parametrize("rate_hz", [20, 30, 50, 100])
def test_a_5_hz_sine_gives_its_frequency_and_size(rate_hz, sensors, noise, activity):
    tremor, task = tables(sine(rate_hz=rate_hz, sensors=sensors, noise=noise), activity=activity)
    assert (tremor["tremor"] == 1).all() and task["tremor_percent"] == 100
    np.testing.assert_allclose([*tremor["frequency_hz"], task["frequency_hz"]], 5, atol=0.15)
    for column, value in expected(5, sensors).items():
        np.testing.assert_allclose([*tremor[column], task[column]], value, rtol=0.05)


@pytest.mark.parametrize("sensors", SENSORS)
@pytest.mark.parametrize(
    ("frequency_hz", "rate_hz"),
    [
        (3.1, 50),
        (3.5, 20),
        (3.5, 100),
        (4, 19.9),
        (4.13, 33.3),
        (8, 20),
        (8, 50),
        (10, 30),
        (10, 98.9),
        (11.8, 100),
    ],
)
def test_tremor_at_and_beyond_the_band_edges_is_sized_at_its_own_peak(frequency_hz, rate_hz, sensors):
    _, task = tables(sine(frequency_hz, rate_hz=rate_hz, sensors=sensors))
    assert task["tremor_percent"] == 100
    assert task["frequency_hz"] == pytest.approx(frequency_hz, abs=0.05)
    for column in ("displacement_mm", "rotation_deg"):
        assert task[column] == pytest.approx(expected(frequency_hz, sensors)[column], rel=0.05, nan_ok=True)


@pytest.mark.parametrize("activity", ["rest", "brushing_teeth"])
@pytest.mark.parametrize("noise", [0, 0.02])
@pytest.mark.parametrize(("acc", "gyro"), [(0.3, 0), (2, 0), (8, 0), (0, 0.1), (0, 2), (4, 0.05)])
def test_tremor_in_only_one_of_two_sensors_is_found(acc, gyro, noise, activity):
    _, task = tables(sine(acc=acc, gyro=gyro, noise=noise), activity=activity)
    assert task["tremor_percent"] == 100 and task["amplitude_grade"] >= 1
    assert task["frequency_hz"] == pytest.approx(5, abs=0.05)


def test_a_constant_sensor_gives_no_size():
    _, task = tables(sine(acc=0, gyro=2, noise=0))
    assert np.isnan(task["displacement_mm"]) and task["amplitude_grade"] == 3


def test_a_stronger_harmonic_does_not_take_the_place_of_the_fundamental():
    block = sine(4.5, acc=1, sensors=("acc",))
    block.acc[:, 2] += 1.2 * np.sin(2 * np.pi * 9 * block.time_s)
    assert tables(block)[1]["frequency_hz"] == pytest.approx(4.5, abs=0.05)


def test_the_spectrum_is_scipys():
    values = np.random.default_rng(1).normal(3, 1, (200, 3)).astype(np.float32)
    taper = np.sin(np.pi * (np.arange(200) + 0.5) / 200) ** 2
    theirs = periodogram(values, 50, window=taper, axis=0)[1].sum(axis=1)
    ours = power_density(window_spectra(values, 50, np.array([0]), 200))[0]
    np.testing.assert_allclose(ours[1:], theirs[1:61], rtol=1e-3)


@given(st.lists(st.tuples(st.floats(0.1, 25), st.sampled_from([12.5, 20, 32, 98.7])), min_size=1, max_size=4))
def test_rows_tile_each_block_and_nothing_else(shapes):
    blocks = [still(length + 0.1, rate_hz, start_s=30.0 * at) for at, (length, rate_hz) in enumerate(shapes)]
    tremor, _ = tables(*blocks)
    assert (tremor["end_s"] - tremor["start_s"]).between(0, 4, inclusive="right").all()
    for at, block in enumerate(blocks):
        rows = tremor[tremor["start_s"] // 30 == at]
        assert [*rows["start_s"], block.end_s] == [block.start_s, *rows["end_s"]]
        assert (rows["tremor"].notna() == (block.duration_s >= 1.5 and block.rate_hz >= 20)).all()


def test_a_trial_of_9_76_s_gets_all_its_figures_with_a_wide_interval():
    tremor, task = tables(sine(duration_s=9.76, rate_hz=100, sensors=("gyro",)), activity="arms_extended")
    assert tremor["end_s"].iloc[-1] == pytest.approx(9.76) and task["assessed_s"] == pytest.approx(9.76)
    assert task["tremor_percent"] == task["postural_percent"] == 100 and task["tremor_percent_low"] < 30
    assert task["rotation_deg"] == pytest.approx(expected(5, ("gyro",))["rotation_deg"], rel=0.05)


@pytest.mark.parametrize("duration_s", [1.5, 2, 2.6, 3.4])
def test_a_clip_shorter_than_a_window_is_still_sized(duration_s):
    tremor, _ = tables(sine(duration_s=duration_s, rate_hz=32, sensors=("acc",)))
    np.testing.assert_allclose(tremor["displacement_mm"], expected(5, ("acc",))["displacement_mm"], rtol=0.05)


@pytest.mark.parametrize("block", [sine(rate_hz=19), sine(duration_s=1.4)])
def test_too_slow_or_too_short_is_not_assessed(block):
    tremor, task = tables(block)
    assert tremor[["tremor", "frequency_hz", "acc_rms_m_s2", "probability"]].isna().all(axis=None)
    assert task["assessed_s"] == 0 and task[["tremor_percent", "acc_rms_m_s2", "episodes"]].isna().all()


def test_no_window_reaches_across_a_gap():
    quiet = still(start_s=30.3)
    alone = measure_tremor([quiet], TremorSettings()).steps.drop(columns="block")
    after = measure_tremor([sine(acc=9, gyro=5), quiet], TremorSettings()).steps.drop(columns="block")
    pd.testing.assert_frame_equal(after.iloc[15:].reset_index(drop=True), alone, rtol=1e-3)
    assert tables(sine(acc=9, gyro=5), quiet)[0]["tremor"].tolist() == [1] * 15 + [0] * 15


def test_batches_leave_no_seam(monkeypatch):
    block = add_tremor(still(100), np.random.default_rng(0), roughness=0.5)
    whole = measure_tremor([block], TremorSettings()).steps
    monkeypatch.setattr(windows, "_BATCH_STEPS", 7)
    pd.testing.assert_frame_equal(measure_tremor([block], TremorSettings()).steps, whole, atol=1e-2)


def test_turning_or_mirroring_the_device_changes_nothing():
    block = add_tremor(still(), np.random.default_rng(0), acc_rms_m_s2=0.1, gyro_rms_deg_s=2, roughness=0.5)
    mirror = -Rotation.from_rotvec([0.4, -1.1, 2.0]).as_matrix()
    turned = replace(block, acc=block.acc @ mirror, gyro=-block.gyro @ mirror)
    steps = [measure_tremor([each], TremorSettings()).steps for each in (block, turned)]
    pd.testing.assert_frame_equal(*steps, atol=1e-2)


def test_the_stability_index_is_the_spread_of_changes_in_frequency():
    time_s = np.arange(3000) / 50
    # A frequency of 5 + 0.5 sin(2πt), averaged over each cycle, changes by a cosine of amplitude
    # sinc(1/5) sin(π/5), and a cosine's quartiles lie √2 amplitudes apart.
    wave = np.sin(2 * np.pi * 5 * time_s - 0.5 * np.cos(2 * np.pi * 1.03 * time_s) / 1.03)
    unsteady = tables(Block(0, 50, gyro=np.outer(wave, [1, 0, 0])))[1]
    assert unsteady["stability_index_hz"] == pytest.approx(
        2**0.5 * np.sinc(0.2) * np.sin(np.pi / 5), rel=0.15
    )
    assert tables(sine(5.1))[1]["stability_index_hz"] < 0.05


def test_another_band_changes_the_power_and_not_the_detection():
    _, task = tables(sine(10), settings=TremorSettings(band_hz=[8, 12]))
    assert task["acc_rms_m_s2"] == pytest.approx(2**-0.5, rel=0.02)
    assert tables(sine(10))[1]["acc_rms_m_s2"] < 0.05
    _, slow = tables(sine(rate_hz=20), settings=TremorSettings(band_hz=(8, 12)))
    assert np.isnan(slow["acc_rms_m_s2"]) and slow["tremor_percent"] == 100


@pytest.mark.parametrize("band", [(8, 4), (4, 4), (0, 8), (4, 40), (4,), (4, np.nan), "48", None, ("a", "b")])
def test_an_impossible_band_is_refused(band):
    with pytest.raises(InputError, match=r"tremor band .* such as 4 and 8"):
        TremorSettings(band_hz=band)


def test_the_grade_rises_fourfold_and_takes_the_larger_size():
    mm, degrees = [0.2, 0.25, 1, 4, np.nan, 0.1, np.nan], [0.1, 0.1, 0.1, 0.1, 2, 5, np.nan]
    np.testing.assert_array_equal(amplitude_grade(mm, degrees), [0, 1, 2, 3, 2, 3, np.nan])


@pytest.mark.parametrize("roughness", [0, 0.5, 1])
def test_added_tremor_has_the_size_and_frequency_asked_for(roughness):
    quiet = still(300, noise=0)
    block = add_tremor(quiet, np.random.default_rng(0), frequency_hz=6, harmonic=0, roughness=roughness)
    assert np.sqrt(block.acc.var(axis=0).sum()) == pytest.approx(1, rel=0.05)
    assert np.degrees(np.sqrt(block.gyro.var(axis=0).sum())) == pytest.approx(20, rel=0.05)
    frequency_hz, density = periodogram(block.gyro, 50, axis=0)
    assert frequency_hz[density.sum(axis=1).argmax()] == pytest.approx(6, abs=0.4)
