"""Lets the browser fetch and compile Plotly while Streamlit starts, and not only when a chart arrives."""

from pathlib import Path

import streamlit
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_STATIC = Path(streamlit.__file__).parent / "static"
_WITHOUT_PLOTLY = "/relabel"


class PlotlyPreload:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        scripts = (
            path.relative_to(_STATIC).as_posix() for path in _STATIC.glob("static/js/PlotlyChart.*.js")
        )
        self._links = [f"</{script}>; rel=modulepreload" for script in scripts]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_links(message: Message) -> None:
            if message["type"] == "http.response.start" and message["status"] == 200:
                headers = MutableHeaders(scope=message)
                if headers.get("content-type", "").startswith("text/html"):
                    for link in self._links:
                        headers.append("link", link)
            await send(message)

        wanted = scope["type"] == "http" and scope["path"] != _WITHOUT_PLOTLY
        await self._app(scope, receive, send_with_links if wanted else send)
