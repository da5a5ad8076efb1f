"""Bytes to text, whatever encoding a program saved them in."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "tremorlens-western"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """A file can be ASCII for megabytes before its first ``°`` in a Windows code page."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WESTERN, _as_western)


def detect_encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > 0.4 * min(len(head), 400) > 8 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # Western text has its accents singly, and statistics on so few letters would only mislead.
        if words := re.findall(rb"[^\r\n]{0,80}[\x80-\xff]{4}[^\r\n]{0,80}", head[:20_000]):
            return _likeliest_code_page(b"\n".join(words))
    return "utf-8"


def _likeliest_code_page(lines: bytes) -> str:
    from charset_normalizer import from_bytes

    words = re.findall(rb"[\x80-\xff]+", lines)
    if all(re.fullmatch(rb"[\xa8\xc0-\xdf]?[\xb8\xe0-\xff]*", word) for word in words):
        return "cp1251"  # At most one capital, then small letters.
    matches = list(from_bytes(lines))
    # A few characters fit several code pages equally well; the most widely used is the best guess.
    tied = [name for one in matches if one.chaos <= matches[0].chaos for name in one.could_be_from_charset]
    return next((name for name in ("gb18030", "cp932", *tied) if name in tied), "utf-8")


def decoder(head: bytes) -> codecs.IncrementalDecoder:
    """Decodes, piece by piece and without failing, the file that starts with ``head``."""
    encoding = detect_encoding(head)
    if "16" in encoding or "32" in encoding:
        return codecs.getincrementaldecoder(encoding)("replace")
    return codecs.getincrementaldecoder(encoding)(_WESTERN)


def tidy_lines(text: str) -> str:
    """One kind of line end, and none of the NULs that devices pad with."""
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")


def decode(data: bytes) -> str:
    return tidy_lines(decoder(data).decode(data, final=True))
