"""The product as users install it: outside the checkout, from a wheel and from a git URL."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.recordings import trembling_arm, write_plain

pytestmark = pytest.mark.browser
ROOT = Path(__file__).parents[2]
# Other rows of a long timeline are images too, and some of them are transparent.
SPECTROGRAM_DRAWN = """() => [...document.querySelectorAll('.st-key-signals .heatmaplayer .hm')].some(
    row => row.__data__[0].trace.name === 'spectrogram' && row.querySelector('image')?.getBBox().height > 50
)"""


def run(*command, cwd=None):
    done = subprocess.run([*map(str, command)], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def built_wheel(folder):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        tops = {name.split("/")[0] for name in archive.namelist()}
    assert {top for top in tops if not top.endswith(".dist-info")} == {"har_core"}
    return wheel


def git_url(folder):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("needs a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [built_wheel, git_url])
def test_an_installed_copy_analyses_and_serves(source, page, server, tmp_path):
    home = tmp_path / "environment"
    pip = (sys.executable, "-m", "pip")
    run(
        *pip,
        "wheel",
        "--no-deps",
        "--no-build-isolation",
        "-w",
        tmp_path / "wheel",
        source(tmp_path / "dist"),
    )
    venv.create(home)
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    command = Path(paths["scripts"], "tremorlens")
    run(*pip, "--python", home, "install", "--no-deps", *(tmp_path / "wheel").glob("*.whl"))
    # Borrows the dependencies. A folder added this way brings no editable install of ours with it.
    Path(paths["purelib"], "dependencies.pth").write_text(sysconfig.get_path("purelib"))

    run(
        command, "analyze", write_plain(tmp_path / "day.csv", trembling_arm(30)), "--out", "out", cwd=tmp_path
    )
    assert json.loads((tmp_path / "out/day/summary.json").read_text())["finding"] == "tremor"

    server.command = [command]
    page.goto(server.start("--demo").url)
    page.locator(".st-key-sample_pd button").click()
    expect(page.locator(".st-key-answer")).to_contain_text("Tremor was present")
    page.wait_for_function(SPECTROGRAM_DRAWN)
