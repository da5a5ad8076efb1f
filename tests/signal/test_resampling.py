import numpy as np
import pytest

from har_core.recording import Block, Recording
from har_core.segments import segment_table
from har_core.signal.filters import voluntary
from har_core.signal.resampling import resample, uniform_blocks


def sine(time_s, frequency_hz):
    return np.column_stack([np.sin(2 * np.pi * frequency_hz * time_s), 0 * time_s, 0 * time_s + 9.81])


@pytest.mark.parametrize("rate_hz", [19.9, 20, 30, 33.333, 50, 98.868, 100, 1000])
def test_resampling_keeps_a_tremor_in_size_and_phase(rate_hz):
    time_s = np.arange(round(600 * rate_hz)) / rate_hz
    block = resample(Block(0, rate_hz, sine(time_s, 7)))
    assert block.rate_hz == 30
    np.testing.assert_allclose(block.acc[30:-30], sine(block.time_s, 7)[30:-30], atol=0.08)
    assert block.acc[30:-30, 0].std() == pytest.approx(2**-0.5, rel=0.02)


def test_vibration_does_not_fold_into_the_tremor_band():
    block = resample(Block(0, 100, sine(np.arange(6000) / 100, 25)))
    assert block.acc[30:-30, 0].std() < 0.005


def test_blocks_stop_at_gaps_and_excluded_spans():
    time_s = np.r_[np.arange(500), np.arange(500) + 50 * 86400] / 50
    blocks = uniform_blocks(Recording(time_s=time_s, acc=sine(time_s, 5)), segment_table([(2, 4)], ()))
    spans = [(block.start_s, block.end_s) for block in blocks]
    np.testing.assert_allclose(spans, [(0, 2), (4, 10), (86400, 86410)], atol=1e-6)


def test_a_change_of_rate_starts_a_new_block():
    time_s = np.r_[np.arange(3030) / 100, 30.3 + np.arange(600) / 20]
    blocks = uniform_blocks(Recording(time_s=time_s, acc=sine(time_s, 5)))
    assert [(round(b.start_s, 2), round(b.rate_hz, 2)) for b in blocks] == [(0, 100), (30.3, 20)]


def test_a_wandering_clock_does_not_shrink_a_fast_tremor():
    time_s = np.r_[0, np.cumsum(0.05 + 0.0008 * np.sin(np.arange(6000) / 500))]
    (block,) = uniform_blocks(Recording(time_s=time_s, acc=sine(time_s, 7.5)))
    np.testing.assert_allclose(block.acc[40:-40], sine(block.time_s, 7.5)[40:-40], atol=0.02)


@pytest.mark.parametrize(("frequency_hz", "gain"), [(1, 1), (4, 0.5), (8, 0)])
def test_the_voluntary_filter_has_no_delay_and_halves_4_hz(frequency_hz, gain):
    signal = sine(np.arange(900) / 30, frequency_hz)
    np.testing.assert_allclose(voluntary(signal, 30)[90:-90, 0], gain * signal[90:-90, 0], atol=0.002)
