"""Plotly takes a browser over a second to compile and start. These let it do so before a chart is due."""

import json
from pathlib import Path

import streamlit as st
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_STATIC = Path(st.__file__).parent / "static"
# Should Streamlit rename the file, there is none, and charts only come later.
_SCRIPTS = [f"./static/js/{path.name}" for path in _STATIC.glob("static/js/PlotlyChart.*.js")]
_WITHOUT_PLOTLY = "/relabel"


def start_plotly_when_idle() -> None:
    """For a page without charts, that leads to one with them."""
    start = f"{json.dumps(_SCRIPTS)}.forEach(path => import(new URL(path, document.baseURI)))"
    st.html(
        f"<script>(window.requestIdleCallback ?? setTimeout)(() => {start})</script>",
        unsafe_allow_javascript=True,
    )


class PlotlyPreload:
    """Middleware that names the script with the page, so that it is compiled while Streamlit starts."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_links(message: Message) -> None:
            if message["type"] == "http.response.start" and message["status"] == 200:
                headers = MutableHeaders(scope=message)
                if headers.get("content-type", "").startswith("text/html"):
                    for script in _SCRIPTS:
                        headers.append("link", f"<{script}>; rel=modulepreload")
            await send(message)

        wanted = scope["type"] == "http" and scope["path"] != _WITHOUT_PLOTLY
        await self._app(scope, receive, send_with_links if wanted else send)
