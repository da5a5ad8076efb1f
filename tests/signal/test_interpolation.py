import numpy as np
import pytest
from scipy.signal import firwin, resample_poly

from har_core.signal import interpolation
from har_core.signal.interpolation import at_ratio, low_pass_taps, sample_at


def test_the_taps_are_those_of_scipy():
    np.testing.assert_allclose(
        low_pass_taps(20, 0.3, 5.0), firwin(41, 0.3, window=("kaiser", 5.0)), atol=1e-12
    )


@pytest.mark.parametrize("seed", range(25))
def test_any_ratio_and_length_agrees_with_scipy_wherever_the_chunks_fall(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    up, down = [(1, 5), (5, 1), (3, 10), (41, 203), (300, 199)][seed % 5]
    values = rng.standard_normal((int(rng.choice([2, 7, 300, 3000])), 3)).astype(np.float32)
    monkeypatch.setattr(interpolation, "_CHUNK_SAMPLES", int(rng.integers(50, 2000)))
    expected = resample_poly(values, up, down, axis=0, window=("kaiser", 6.0), padtype="edge")
    # scipy leaves the phases' gains up to a thousandth apart.
    np.testing.assert_allclose(at_ratio(values, up, down), expected, atol=4e-3)


@pytest.mark.parametrize("rate_hz", [20, 100, 400])
def test_a_constant_sensor_stays_exactly_constant(rate_hz):
    values = np.tile(np.float32([0.1, -9.81, 3]), (500, 1))
    assert (at_ratio(values, 3, 7) == values[0]).all()
    assert (sample_at(values, np.linspace(0, 505, 333), rate_hz) == values[0]).all()
