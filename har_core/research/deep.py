"""PyTorch is optional: whatever needs it asks here first."""

from importlib.util import find_spec

from har_core.errors import TremorLensError


class DeepExtraMissing(TremorLensError):
    """A network was asked for, and PyTorch is not installed."""


def torch_installed() -> bool:
    return find_spec("torch") is not None


def require_torch() -> None:
    if not torch_installed():
        raise DeepExtraMissing(
            "This method needs PyTorch, which is not installed.",
            "Run pip install torch, or in a checkout install the deep extra: pip install -e '.[deep]'.",
        )
