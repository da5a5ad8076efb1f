import pytest
from playwright.sync_api import expect

from har_core.readers.study import read_study
from har_core.workspace import Workspace
from tests.tremor_study import write_tremor_study

pytestmark = pytest.mark.browser


def test_the_svm_is_trained_on_the_models_page_and_shows_beside_the_default(server, page, tmp_path):
    study = write_tremor_study(tmp_path / "clinic")
    visit = read_study(write_tremor_study(tmp_path / "visit", [2], seed=1, prefix="q"))
    (entry,) = visit.entries
    Workspace(server.workspace).recordings.add("Someone", visit.recording(entry), labels=visit.labels(entry))

    page.goto(f"{server.start().url}/models")
    page.get_by_role("button", name="Train a model").click()
    page.get_by_role("dialog").get_by_text("Tremor", exact=True).click()
    expect(page.get_by_placeholder("Four-parameter tremor SVM")).to_be_visible()
    for label, text in (("Name", "Our *SVM*"), ("Folders on this computer", str(study))):
        page.get_by_role("textbox", name=label).fill(text)
        page.get_by_role("textbox", name=label).blur()
    page.get_by_role("button", name="Start training").click()
    expect(page.get_by_text("Median accuracy")).to_be_visible()
    expect(page.get_by_text("clinic: 6 people")).to_be_visible()
    expect(page.get_by_role("button", name="Use this model")).to_have_count(0)

    page.get_by_text("Show on Review").click()
    page.get_by_role("link", name="Review").click()
    beside = page.locator("[class*=st-key-research_]")
    expect(beside.get_by_text("Our *SVM*")).to_be_visible()
    expect(beside.get_by_text("Research tremor model")).to_be_visible()
    expect(beside.locator("th").nth(1)).to_have_text("Default: time with tremor")
    expect(beside.locator("th").nth(2)).to_have_text("Research model: pieces with tremor")
    expect(beside.locator("tbody tr").first.locator("td").nth(2)).to_have_text("100%")
    assert Workspace(server.workspace).models.in_use() is None
