"""Ten people in ten browsers on one server: six share a recording, and four have one each."""

import re
import time

import pytest
from playwright.sync_api import expect

from har_core.readers import write_recording
from har_core.workspace import Workspace
from tests.workspace.cases import LABELS, corrected, wrist_recording

pytestmark = pytest.mark.browser

USERS = [f"user{number}@clinic.example" for number in range(10)]
SHARING = 6
REVIEWING = (4, 5, 6)


def at_once(pages, selector):
    """Each browser clicks by its own timer, so that the server gets them all together."""
    moment_ms = 1000 * time.time() + 1500
    for page in pages:
        page.locator(selector).evaluate(
            "(button, at) => { setTimeout(() => button.click(), at - Date.now()) }", moment_ms
        )


def select(page, start_s, end_s):
    page.locator(".editor .from").fill(str(start_s))
    page.locator(".editor .to").fill(str(end_s))
    page.keyboard.press("Enter")


def expect_no_errors(page):
    expect(page.locator("[data-testid=stException], [data-testid=stAlertContentError]")).to_have_count(0)


def test_ten_people_review_and_edit_at_once(server, provider, visitor, tmp_path):
    workspace = Workspace(server.workspace)
    ids = [
        workspace.recordings.add(f"P{seed}", wrist_recording(seed=seed), labels=LABELS, author="Importer").id
        for seed in range(1 + len(USERS) - SHARING)
    ]
    for recording_id in ids:
        workspace.analysis(recording_id)
    opened = [ids[0]] * SHARING + ids[1:]
    server.start("--login", provider.guard(server, allowed_users=USERS))
    pages = [visitor(user) for user in USERS]
    people = list(enumerate(pages))

    def history(number):
        entries = workspace.history.log(opened[number]).entries
        return [(entry.kind, entry.span_s) for entry in entries if entry.author == USERS[number]]

    def wait_for_entries(count, among):
        deadline = time.monotonic() + 120
        for number, page in among:
            while len(history(number)) < count and time.monotonic() < deadline:
                page.wait_for_timeout(200)
            expect(page.locator(".editor")).to_have_attribute("aria-busy", "false")

    # All arrive at a server that has yet to draw any page. Only some review: charts are slow to load.
    for number, page in people:
        first_page = "review" if number in REVIEWING else "relabel"
        page.goto(f"{server.url}/{first_page}?recording={opened[number]}", wait_until="commit")
    for page in (pages[number] for number in REVIEWING):
        expect(page.locator(".st-key-answer")).to_contain_text("Tremor was present")
        expect(page.get_by_text("Data quality and method")).to_be_attached()
        expect_no_errors(page)
        page.locator("header a[href$=relabel]").first.click()

    # The link names no recording, so each one's own choice must have followed them.
    spans = [(4 * number + 1, 4 * number + 3) for number in range(len(USERS))]
    for number, page in people:
        select(page, *spans[number])
        expect(page.locator(".account span")).to_have_text(USERS[number])
        expect(page).to_have_url(re.compile(f"relabel.*{opened[number]}"))
    at_once(pages, ".chips [aria-label=Eating]")
    wait_for_entries(1, people)
    at_once(pages, "[data-action=tremorPresent]")
    wait_for_entries(2, people)

    # Half of them have typed something, while the others undo their second edit and their first.
    typing, undoing = people[::2], people[1::2]
    for number, page in typing:
        page.locator(".editor .finder").fill(f"Draft {number}")
    for count in (3, 4):
        at_once([page for _, page in undoing], "[data-action=undo]")
        wait_for_entries(count, undoing)
    for number, page in people:
        edits = [("edit", spans[number])] * 2
        assert history(number) == edits + [("undo", None)] * 2 * (number % 2)
        expect(page.locator(".editor .finder")).to_have_value("" if number % 2 else f"Draft {number}")
        expect(page.locator("[data-action=redo]")).to_be_enabled(enabled=bool(number % 2))
        expect(page.locator("[data-action=undo]")).to_be_enabled(enabled=not number % 2)
        expect(page.locator(".editor .from")).to_have_value(re.compile(rf"^0:{spans[number][0]:02}\b"))
        expect_no_errors(page)
    for recording_id in ids:
        kept = [(*spans[number], "eating") for number, _ in typing if opened[number] == recording_id]
        assert corrected(workspace, recording_id) == kept
    assert sum(map(workspace.history.revision, ids)) == len(ids) + 2 * len(typing) + 4 * len(undoing)
    for _, page in people[:SHARING]:
        expect(page.locator(".effect tr").filter(has_text="Eating")).to_contain_text("none → 6 s")

    # Six label one span at once. An edit made without seeing the others is held, and none is dropped.
    for _, page in people[:SHARING]:
        page.locator(".editor .finder").fill("")
        select(page, 50, 55)
    before = workspace.history.revision(ids[0])
    at_once(pages[:SHARING], ".chips [aria-label=Typing]")
    wait_for_entries(3, typing[: SHARING // 2])
    wait_for_entries(5, undoing[: SHARING // 2])
    contested = workspace.history.log(ids[0]).entries[before:]
    assert sorted(entry.author for entry in contested) == USERS[:SHARING]
    assert {entry.kind for entry in contested} <= {"edit", "held"} and contested[0].kind == "edit"

    # Two have a file of the same name waiting on Upload, and a third has none.
    for page in pages[-3:]:
        page.get_by_role("link", name="Upload").click()
    for seconds, page in ((30, pages[-1]), (45, pages[-2])):
        (tmp_path / str(seconds)).mkdir()
        write_recording(wrist_recording(seconds, seed=seconds), tmp_path / f"{seconds}/pending.csv")
        page.locator(".st-key-recording_files input[type=file]").set_input_files(
            tmp_path / f"{seconds}/pending.csv"
        )
    for seconds, page in ((30, pages[-1]), (45, pages[-2])):
        expect(page.get_by_role("button", name="Analyse")).to_be_visible()
        expect(page.get_by_text(f"{seconds} s").first).to_be_visible()
        expect(page.get_by_text(f"{75 - seconds} s")).to_have_count(0)
    pages[-3].reload()
    expect(pages[-3].get_by_text("Reads Axivity")).to_be_visible()
    expect(pages[-3].locator("[data-test-script-state=notRunning]")).to_be_attached()
    assert "pending" not in pages[-3].inner_text("body")
    for page in pages:
        expect_no_errors(page)
