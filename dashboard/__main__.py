"""Starts the server. Arguments are passed on to `streamlit run`."""

import sys
import tomllib
from collections.abc import Iterator

from streamlit import net_util
from streamlit.web import cli

from har_core.bundle import BUNDLE_DIR


def _configured_flags() -> Iterator[str]:
    config = tomllib.loads((BUNDLE_DIR / ".streamlit" / "config.toml").read_text(encoding="utf-8"))
    for section, options in config.items():
        for name, value in options.items():
            for item in value if isinstance(value, list) else [value]:
                yield f"--{section}.{name}={item}"


def _no_address() -> None:
    return None


if __name__ == "__main__":
    # Faced with a foreign origin, Streamlit would ask a public service for this machine's address.
    net_util.get_external_ip = net_util.get_internal_ip = _no_address  # type: ignore[assignment]
    app = str(BUNDLE_DIR / "dashboard" / "app.py")
    cli.main(["run", app, *_configured_flags(), *sys.argv[1:]], prog_name="streamlit")
