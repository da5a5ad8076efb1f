"""Files in, ``Recording`` and segment tables out."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from har_core.readers.options import AmbiguousInput, Question, ReadOptions

if TYPE_CHECKING:
    from har_core.readers.labels import read_labels
    from har_core.readers.plain import write_recording
    from har_core.readers.reading import read_recording, read_source
    from har_core.readers.study import read_study

__all__ = [
    "AmbiguousInput",
    "Question",
    "ReadOptions",
    "read_labels",
    "read_recording",
    "read_source",
    "read_study",
    "write_recording",
]

# Imported on first use: the command line needs ReadOptions before it needs pandas.
_HOMES = {
    "read_labels": "labels",
    "read_recording": "reading",
    "read_source": "reading",
    "read_study": "study",
    "write_recording": "plain",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
