"""Tremor per everyday activity, from a wrist-sensor recording.

The names in ``__all__`` are the public API; everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from har_core.errors import InputError, TremorLensError
from har_core.version import __version__

if TYPE_CHECKING:
    from har_core.activity.model_file import load_model
    from har_core.analysis import Analysis, analyze
    from har_core.readers import ReadOptions, read_labels, read_recording
    from har_core.recording import Recording

__all__ = [
    "Analysis",
    "InputError",
    "ReadOptions",
    "Recording",
    "TremorLensError",
    "__version__",
    "analyze",
    "load_model",
    "read_labels",
    "read_recording",
]

# Imported on first use, so that `tremorlens --help` does not wait for pandas and scipy.
_HOMES = {
    "Analysis": "analysis",
    "ReadOptions": "readers",
    "Recording": "recording",
    "analyze": "analysis",
    "load_model": "activity.model_file",
    "read_labels": "readers",
    "read_recording": "readers",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'har_core' has no attribute {name!r}")
    return getattr(import_module(f"har_core.{_HOMES[name]}"), name)
