"""The pages for people who are not let in. Each is whole in itself, so they need fetch nothing else."""

from functools import cache
from html import escape
from pathlib import Path
from string import Template
from urllib.parse import quote, urlencode

from starlette.responses import HTMLResponse

from dashboard.access.visitors import Standing, Visitor

SIGN_IN_PATH = "/auth/start"

_ASSETS = Path(__file__).parents[1] / "assets"
_REFUSALS = {
    Standing.UNLISTED: (
        "You are not on the list",
        "You are signed in as <b>{name}</b>, who is not among this server’s users. "
        "Ask its administrator to add you, then reload this page.",
    ),
    Standing.UNVERIFIED: (
        "Your address is not verified",
        "Your sign-in service has not confirmed that <b>{name}</b> is yours. Verify it there and sign in "
        "again. If the service never confirms addresses, this server’s administrator can allow for that.",
    ),
    Standing.UNNAMED: (
        "Your account has no name here",
        "Your sign-in service did not send the address or name by which this server knows its users. "
        "Tell the server’s administrator.",
    ),
    Standing.CLOSED: (
        "The server is closed for now",
        "Its list of users cannot be read, so nobody is let in. Nothing that was saved is lost. "
        "Tell the server’s administrator, who will find the cause in its log.",
    ),
}


def refusal(visitor: Visitor, wanted: str) -> HTMLResponse:
    if visitor.standing is Standing.SIGNED_OUT:
        text = "This server holds patients’ recordings. Sign in with your organisation’s account to continue."
        return _page(401, "Sign in", text, "Sign in", f"{SIGN_IN_PATH}?{urlencode({'next': wanted})}")
    title, text = _REFUSALS[visitor.standing]
    if visitor.standing is Standing.CLOSED:
        return _page(503, title, text, "Try again", "/")
    return _page(403, title, text.format(name=escape(visitor.name)), "Sign out", "/auth/logout")


def sign_in_failed() -> HTMLResponse:
    text = "It was cancelled, refused or took too long. If this goes on, tell the server’s administrator."
    return _page(401, "Signing in did not finish", text, "Try again", SIGN_IN_PATH)


def provider_unreachable() -> HTMLResponse:
    text = "This server could not reach it. If this goes on, tell the server’s administrator."
    return _page(502, "The sign-in service does not answer", text, "Try again", SIGN_IN_PATH)


def _page(status: int, title: str, text: str, action: str, link: str) -> HTMLResponse:
    page = Template(_asset("notice.html")).substitute(
        logo=_asset("logo.svg"),
        icon=quote(_asset("icon.svg")),
        title=title,
        text=text,
        action=action,
        link=escape(link),
    )
    return HTMLResponse(page, status)


@cache
def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")
