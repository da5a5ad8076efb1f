"""The manual's nginx example, on 127.0.0.1 with a self-signed certificate."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect

from har_core.readers import write_recording
from tests.login import ANA, sign_in_on_page
from tests.server import free_port, wait_until_listening
from tests.workspace.cases import wrist_recording

pytestmark = pytest.mark.browser

MANUAL = Path(__file__).parents[2] / "docs" / "deployment.md"


@pytest.fixture
def public_url(server, tmp_path):
    if not (shutil.which("nginx") and shutil.which("openssl")):
        pytest.skip("needs nginx and openssl on PATH")
    certify = (
        "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=127.0.0.1 -keyout key.pem -out fullchain.pem"
    )
    subprocess.run(certify.split(), cwd=tmp_path, check=True, capture_output=True)
    port, log = free_port(), tmp_path / "nginx.log"
    example = re.search(r"```nginx\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)[1]
    for theirs, ours in (
        ("listen 443", f"listen 127.0.0.1:{port}"),
        ("/etc/ssl/tremorlens", str(tmp_path)),
        ("127.0.0.1:8501", f"127.0.0.1:{server.port}"),
    ):
        assert theirs in example
        example = example.replace(theirs, ours)
    scratch = "".join(
        f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    one_process = "daemon off; master_process off; pid nginx.pid; events {}"
    (tmp_path / "nginx.conf").write_text(f"{one_process} http {{ access_log off; {scratch} {example} }}")
    log.touch()
    with subprocess.Popen(["nginx", "-p", tmp_path, "-c", "nginx.conf", "-e", log]) as nginx:
        try:
            wait_until_listening(port, nginx, log)
            yield f"https://127.0.0.1:{port}"
        finally:
            nginx.kill()


def test_sign_in_upload_and_download_through_nginx(server, provider, visitor, public_url, tmp_path):
    server.start("--login", provider.guard(server, public_url=public_url))
    page = visitor(ignore_https_errors=True)
    page.goto(public_url)
    # Many groups make cookies, and five minutes make a file, beyond what nginx takes by default.
    sign_in_on_page(page, provider.account(ANA, groups=[str(7**n) for n in range(50, 150)]))
    write_recording(wrist_recording(300, (0, 300), rate_hz=100), tmp_path / "visit.csv")
    assert (tmp_path / "visit.csv").stat().st_size > 2**20

    page.locator(".st-key-recording_files input[type=file]").set_input_files(tmp_path / "visit.csv")
    page.get_by_role("button", name="Analyse").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="PDF report").click()
    assert download.value.url.startswith(public_url)
    assert download.value.path().read_bytes().startswith(b"%PDF")
    expect(page.locator(".account span")).to_have_text(ANA)
    ours = [cookie for cookie in page.context.cookies() if cookie["name"].startswith("_streamlit")]
    assert len(ours) > 3 and all(cookie["secure"] for cookie in ours)
