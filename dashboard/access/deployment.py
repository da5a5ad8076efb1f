"""How this process was started. It is kept in memory, so that no variable or file can claim a guard."""

from dataclasses import dataclass

from streamlit import config

from har_core.login import Login


@dataclass
class Deployment:
    guarded: bool = False
    login: Login | None = None


current = Deployment()


def is_unguarded() -> bool:
    """True under a bare `streamlit run`. Streamlit's test harness has no server, and so no mode."""
    return not current.guarded and config._server_mode is not None
