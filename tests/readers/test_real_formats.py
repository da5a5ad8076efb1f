import json
from datetime import datetime, timedelta

import pytest

# Gravity is added back to the watch's acceleration, so its median is that of the sum.
WITH_GRAVITY = "median_with_gravity_ms2"


def test_every_real_file_gives_its_known_answers(real_data, cli):
    folder = real_data / "formats"
    entries = json.loads((folder / "expected.json").read_text())
    recordings = [entry for entry in entries if entry["kind"] == "recording"]
    assert recordings
    for entry in recordings:
        result = cli("inspect", folder / entry["file"], "--json")
        assert result.status == 0, result.err
        facts = json.loads(result.out)
        assert facts["sample_rate_hz"] == pytest.approx(entry["sample_rate_hz"], rel=0.005), entry["file"]
        assert facts["duration_s"] == pytest.approx(entry["duration_s"], rel=0.01), entry["file"]
        median = entry.get(WITH_GRAVITY, entry["median_accel_magnitude_ms2"])
        assert facts["acc_median_m_s2"] == (median and pytest.approx(median, rel=0.03)), entry["file"]
        if entry["start_time"]:
            off = datetime.fromisoformat(facts["start_time"]) - datetime.fromisoformat(entry["start_time"])
            assert abs(off) < timedelta(seconds=0.1), entry["file"]
    for entry in entries:
        if entry["kind"] == "should_refuse":
            result = cli("inspect", folder / entry["file"], "--json")
            assert (result.status, "raw" in result.err) == (2, True)


@pytest.mark.parametrize(
    ("name", "duration_s"),
    [
        ("sensor_logger/android_phone", 60.76),
        ("phyphox/acc_gyro", 40.344),
        ("movisens_unisens/move4_bin", 295.609),
        ("mc10_biostamp/subject4", 65.925),
        ("tsdf/paradigma_raw", 730.785),
    ],
)
def test_a_real_folder_is_one_recording(real_data, cli, name, duration_s):
    facts = json.loads(cli("inspect", real_data / "formats" / name, "--json").out)
    assert facts["sensors"] == ["acc", "gyro"]
    assert facts["duration_s"] == pytest.approx(duration_s, rel=0.01)
    assert facts["has_gravity"]
