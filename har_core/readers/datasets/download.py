"""The files in a download: a folder, a zip or a tar, also with one archive inside another."""

import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

Opener = Callable[[], AbstractContextManager[Any]]

ARCHIVE_ERRORS = (
    OSError,
    EOFError,
    RuntimeError,
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    lzma.LZMAError,
)
_ARCHIVE_SUFFIXES = (".zip", ".tar", ".tgz", ".tar.gz", ".tar.xz", ".tar.bz2")


def files_in(path: Path) -> Iterator[tuple[str, Opener]]:
    """Each file's name, with / between folders, and a way to open it that lasts until the next file.

    Nothing is unpacked, so a name in an archive never becomes a path on the disk.
    """
    if path.is_dir():
        root = path.resolve()
        found = (file for file in sorted(root.rglob("*")) if file.is_file())
        yield from _with_inner((f.relative_to(root.parent).as_posix(), partial(f.open, "rb")) for f in found)
    else:
        with path.open("rb") as file:
            yield from _with_inner(_members(file))


def _with_inner(files: Iterator[tuple[str, Opener]]) -> Iterator[tuple[str, Opener]]:
    for name, opener in files:
        if name.lower().endswith(_ARCHIVE_SUFFIXES):
            with opener() as file:
                yield from ((f"{name}/{inner}", open_inner) for inner, open_inner in _members(file))
        elif not PurePosixPath(name).name.startswith("."):
            yield name, opener


def _members(file: IO[bytes]) -> Iterator[tuple[str, Opener]]:
    is_zip = file.read(2) == b"PK"
    file.seek(0)
    if is_zip:
        with zipfile.ZipFile(file) as archive:
            for entry in archive.infolist():
                if not entry.is_dir():
                    yield entry.filename.replace("\\", "/"), partial(archive.open, entry)
    elif tarfile.is_tarfile(file):
        with tarfile.open(fileobj=file) as tar:
            for member in tar:
                if member.isfile():
                    yield member.name, partial(_extract, tar, member)


def _extract(tar: tarfile.TarFile, member: tarfile.TarInfo) -> IO[bytes]:
    file = tar.extractfile(member)
    assert file is not None
    return file
