"""A local OpenID Connect provider, login files for it, and a client that signs in without a browser."""

import json
import subprocess
import sys

import httpx

from tests.server import free_port, wait_until_listening

COOKIE_SECRET = "9f2c71e0b84d6a35c1f7e9024b6d8a53e7c09b1f4a2d86e35f0c7b19d4a6e283"
CLIENT_SECRET = "Zq8vN2xLw5Tk"
ANA, BEN, EVE = "ana@clinic.example", "ben@clinic.example", "eve@elsewhere.example"


def write_login(path, **settings):
    """A setting that is None is left out."""
    usual = {
        "public_url": "https://tremor.clinic.example",
        "provider": "https://login.clinic.example",
        "client_id": "tremorlens",
        "client_secret": CLIENT_SECRET,
        "cookie_secret": COOKIE_SECRET,
        "allowed_users": [ANA, BEN],
    }
    lines = [
        f"{name} = {json.dumps(value)}" for name, value in (usual | settings).items() if value is not None
    ]
    path.touch(mode=0o600)
    path.write_text("\n".join(lines))
    return path


class Provider:
    """`oidc-provider-mock` on 127.0.0.1."""

    def __init__(self, folder):
        port, log = free_port(), folder / "provider.log"
        self.url = f"http://127.0.0.1:{port}"
        with log.open("w") as file:
            command = [sys.executable, "-m", "oidc_provider_mock", "--port", str(port)]
            self.process = subprocess.Popen(command, stdout=file, stderr=file)
        wait_until_listening(port, self.process, log)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def account(self, subject, **claims):
        """By default its subject is also its verified address. A claim that is None is left out."""
        claims = {"email": subject, "email_verified": True} | claims
        given = {name: value for name, value in claims.items() if value is not None}
        httpx.put(f"{self.url}/users/{subject}", json=given, trust_env=False, timeout=60).raise_for_status()
        return subject

    def guard(self, server, **settings):
        """Writes the login file for ``server``, and returns its path."""
        return write_login(
            server.log.with_name("login.toml"), **{"public_url": server.url, "provider": self.url} | settings
        )


def client(server):
    return httpx.Client(base_url=server.url, trust_env=False, follow_redirects=True, timeout=60)


def sign_in(browser, subject, wanted="/"):
    """Goes through the provider's form, and returns the page on which that ends."""
    form = browser.get("/auth/start", params={"next": wanted})
    return browser.post(form.url, data={"sub": subject})


def sign_in_on_page(page, subject):
    page.get_by_role("link", name="Sign in").click()
    page.get_by_placeholder("sub").fill(subject)
    page.get_by_role("button", name="Authorize").click()
