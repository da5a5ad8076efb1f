from io import BytesIO

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from har_core.workspace import Workspace
from tests.browser.test_relabel import GUTTER_PX, Timeline
from tests.browser.test_review import seconds_in_view, settled, wait_for_view_of
from tests.week import WEEK_S, store_days

pytestmark = pytest.mark.browser

BURST_AT_S = 400_000
TREMOR_RGB = (213, 94, 0)


def tremor_marks(element, left_px, right_px=0):
    """Where on the screen there is tremor's colour: the times, and how many rows apart hold any."""
    pixels = np.asarray(Image.open(BytesIO(element.screenshot())).convert("RGB"), int)
    pixels = pixels[:, left_px : pixels.shape[1] - right_px]
    marked = np.abs(pixels - TREMOR_RGB).max(axis=2) < 30
    rows = np.diff(marked.any(axis=1), prepend=False).sum() // 2
    return np.flatnonzero(marked.any(axis=0)) / marked.shape[1] * WEEK_S, rows


def test_a_burst_in_a_week_is_on_the_screen_and_a_drag_on_any_row_reaches_it(server, page):
    store_days(Workspace(server.workspace), burst_at_s=BURST_AT_S)
    page.goto(f"{server.start().url}/review")
    wait_for_view_of(page, 2 * WEEK_S)
    for key, rows in (("overview", 1), ("signals", 2)):
        times_s, found = tremor_marks(page.locator(f".st-key-{key} .js-plotly-plot"), 128, 12)
        assert found == rows
        np.testing.assert_allclose(times_s, BURST_AT_S, atol=WEEK_S / 300)

    for row in ("xy", "xy2", "xy5"):  # Activities, confidence and the spectrogram.
        start_s, end_s = seconds_in_view(page)
        strip = page.locator(f".st-key-signals .nsewdrag[data-subplot={row}]")
        strip.hover(force=True)
        page.wait_for_timeout(1000)
        box = strip.bounding_box()
        middle_px = box["x"] + (BURST_AT_S - start_s) / (end_s - start_s) * box["width"]
        page.mouse.move(middle_px - 60, box["y"] + 8)
        page.mouse.down()
        page.mouse.move(middle_px + 60, box["y"] + 8, steps=4)
        page.mouse.up()
        wait_for_view_of(page, (end_s - start_s) / 5)
    start_s, end_s = seconds_in_view(page)
    assert start_s < BURST_AT_S < end_s

    page.get_by_role("link", name="Relabel").click()
    timeline = Timeline(page)
    expect(page.locator(".effect")).to_be_visible()
    timeline.click("All")
    timeline.settle()
    settled(page)
    times_s, found = tremor_marks(page.locator(".editor canvas"), GUTTER_PX)
    assert found == 2
    np.testing.assert_allclose(times_s, BURST_AT_S, atol=WEEK_S / 300)
