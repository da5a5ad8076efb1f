"""Files that only their owner can read, and that appear whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from har_core.workspace.errors import storage_errors

PARTIAL_SUFFIX = ".partial"


def make_private_folder(folder: Path) -> None:
    """Never makes the parent: a write that races with a deletion must not bring the folder back."""
    with storage_errors(folder.parent):
        if not folder.is_dir():
            folder.mkdir(mode=0o700, exist_ok=True)
            _flush_folder(folder.parent)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a path to write, which is flushed to the disk and then takes the place of ``path``."""
    with storage_errors(path.parent):
        handle, name = tempfile.mkstemp(dir=path.parent, prefix=".", suffix=PARTIAL_SUFFIX)
        os.close(handle)
        draft = Path(name)
        try:
            yield draft
            draft.chmod(0o600)
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            draft.replace(path)
            _flush_folder(path.parent)
        finally:
            draft.unlink(missing_ok=True)


def move(source: Path, target: Path) -> None:
    """Within one disk, so that it is done at once or not at all."""
    with storage_errors(target.parent):
        source.replace(target)
        _flush_folder(target.parent)


def remove(path: Path) -> None:
    with storage_errors(path.parent), suppress(FileNotFoundError):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
        _flush_folder(path.parent)


def _flush_folder(folder: Path) -> None:
    # A new name survives a power cut only once its folder is flushed. Windows and some shares cannot.
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
