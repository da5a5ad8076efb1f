import re

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from har_core.readers import write_recording
from har_core.workspace import Workspace
from tests.workspace.cases import LABELS, corrected, labelling, rows, wrist_recording

pytestmark = pytest.mark.browser

GUTTER_PX = 84
SIGNAL_Y, ACTIVITY_Y = 100, 253


class Timeline:
    """The Relabel page on a labelled minute, all of which is in view."""

    def __init__(self, page, url=None):
        self.page = page
        self.status = page.locator(".editor .status")
        if url:
            page.goto(url)
        self.settle()

    def settle(self):
        expect(self.page.locator(".editor")).to_have_attribute("aria-busy", "false")

    def point(self, time_s, y):
        canvas = self.page.locator(".editor canvas")
        canvas.scroll_into_view_if_needed()
        box = canvas.bounding_box()
        return box["x"] + GUTTER_PX + time_s / 60 * (box["width"] - GUTTER_PX), box["y"] + y

    def drag(self, from_s, to_s, y=SIGNAL_Y):
        self.page.mouse.move(*self.point(from_s, y))
        self.page.mouse.down()
        self.page.mouse.move(*self.point(to_s, y), steps=4)
        self.page.mouse.up()

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def press(self, key, outcome):
        self.page.keyboard.press(key)
        expect(self.status).to_contain_text(outcome)

    def type_times(self, start, end):
        for label, text in (("From", start), ("To", end)):
            self.page.get_by_label(label, exact=True).fill(text)
        self.page.keyboard.press("Enter")

    def figures(self, activity):
        return self.page.locator(".effect tr").filter(has_text=activity)

    def view(self):
        return self.page.evaluate(
            "JSON.parse(sessionStorage[Object.keys(sessionStorage).find(k => k.includes('view'))]).view"
        )


def pdf_text(page):
    page.get_by_role("link", name="Review").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="PDF report").click()
    return " ".join(sheet.extract_text() for sheet in PdfReader(download.value.path()).pages)


def test_upload_relabel_restart_undo_and_report(server, page, tmp_path):
    write_recording(wrist_recording(), tmp_path / "visit.csv")
    LABELS.to_csv(tmp_path / "labels.csv", index=False)
    page.goto(server.start().url)
    page.locator("input[type=file]").first.set_input_files(tmp_path / "visit.csv")
    expect(page.get_by_role("button", name="Analyse")).to_be_visible()
    page.locator("input[type=file]").last.set_input_files(tmp_path / "labels.csv")
    expect(page.get_by_text("2 labels cover")).to_be_visible()
    page.get_by_role("button", name="Analyse").click()
    expect(page.get_by_role("button", name="PDF report")).to_be_visible()

    page.get_by_role("link", name="Relabel").first.click()
    timeline = Timeline(page)
    expect(timeline.figures("Rest")).to_contain_text("40 s")
    expect(timeline.figures("Pouring")).to_have_count(0)
    timeline.drag(24, 36)
    timeline.click("Pouring")
    # Twelve of the twenty seconds of tremor have moved from rest to pouring.
    expect(timeline.figures("Pouring")).to_contain_text(re.compile("none → 12 s.*100%"))
    expect(timeline.figures("Rest")).to_contain_text(re.compile(r"40 s → 28 s.*(4|5)\d% → (2|3)\d%"))
    assert "Pouring" in pdf_text(page)

    timeline = Timeline(page, f"{server.restart().url}/relabel")
    expect(timeline.figures("Pouring")).to_contain_text("12 s")
    timeline.click("Undo")
    expect(timeline.status).to_contain_text("Undid: Labelled as Pouring, 0:24–0:36")
    expect(timeline.figures("Pouring")).to_have_count(0)
    report = pdf_text(page)
    assert "Writing" in report and "Pouring" not in report


def test_mouse_keys_a_second_editor_and_a_server_that_goes_away(server, page):
    workspace = Workspace(server.workspace)
    recording_id = workspace.recordings.add("P1", wrist_recording(), labels=LABELS).id
    timeline = Timeline(page, f"{server.start().url}/relabel")

    timeline.drag(40, 45, ACTIVITY_Y)
    expect(timeline.status).to_contain_text("Moved the end of Rest")
    assert corrected(workspace, recording_id) == [(40, pytest.approx(45, abs=0.1), "rest")]
    page.mouse.click(*timeline.point(10, SIGNAL_Y))
    timeline.press("s", "Split Rest")
    timeline.press("m", "Merged 2 segments")
    # Faster than the server answers: none may be lost, and none run twice.
    for key in ("t", "x", "Control+z", "Control+z", "Control+z", "Control+z", "Control+z"):
        page.keyboard.press(key)
    expect(timeline.status).to_contain_text("Undid: Moved the end")
    kinds = [entry.kind for entry in workspace.history.log(recording_id).entries]
    assert kinds == ["labels", *["edit"] * 5, *["undo"] * 5]

    page.mouse.move(*timeline.point(5, SIGNAL_Y))
    page.mouse.wheel(0, -200)
    page.wait_for_function('Object.values(sessionStorage).some(kept => /view":\\[[1-9]/.test(kept))')
    view = timeline.view()
    name = "<img src=x onerror=alert(1)> **é**"
    timeline.type_times("0:03.25", "7.5")
    page.keyboard.press("l")
    page.keyboard.type(name)
    timeline.press("Enter", name)
    expect(timeline.figures(name)).to_have_count(1)
    assert (corrected(workspace, recording_id), timeline.view()) == ([(3.25, 7.5, name)], view)
    timeline.press("0", name)
    timeline.drag(7.5, 12)
    timeline.press("f", re.compile("tremor absent, 0:0[78]–0:12"))
    timeline.press("n", "pick an activity")
    timeline.press("a", "Saved: Accepted")
    assert workspace.history.log(recording_id).layers.corrections.activities["accepted"].any()

    # While the server is away, this tab labels a span that a colleague labels too.
    timeline.type_times("50", "55")
    server.stop()
    page.locator(".chips [aria-label=Eating]").dispatch_event("click")
    workspace.history.record(recording_id, labelling(52, 58, "typing"), "Ben")
    server.start()
    colleague = Timeline(page.context.new_page(), f"{server.url}/relabel")
    for told in (timeline, colleague):
        expect(told.page.get_by_text("Two edits were made to the same span")).to_be_visible()
    colleague.click("Use the second")
    expect(page.get_by_text("Two edits were made to the same span")).to_have_count(0)
    activities = workspace.history.log(recording_id).layers.corrections.activities
    assert rows(activities[~activities["accepted"]], "label")[1:] == [(50, 55, "eating"), (55, 58, "typing")]
