"""Cells to numbers, however a program or a person wrote them."""

import re
import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from har_core.recording import Floats

_STRICT = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_LOOSE = re.compile(r"[(+\-−–]?[.,]?\d[\d.,'’ ]*([eE][+\-−]?\d+)?[)-]?")
_RESPELLINGS = (
    (r"[−–]", "-"),
    (r"[\s'’\x{a0}\x{202f}]", ""),
    (r"^\((.*)\)$", r"-\1"),
    (r"^([\d.,]+)-$", r"-\1"),
)


def is_number(cell: str) -> bool:
    return len(cell) < 50 and _LOOSE.fullmatch(cell) is not None


def cell_numbers(cells: list[str]) -> Floats:
    return NumberParser()(pa.array(cells, pa.string()))


class NumberParser:
    """Reads one column, batch by batch. What is not a number becomes NaN.

    Whether a comma marks decimals or thousands is settled by the first batch that holds one, so that
    rows of bare zeros at the top decide nothing.
    """

    def __init__(self, *, decimal_comma: bool = False) -> None:
        self._groups: dict[str, bool | None] = {",": None, ".": None if decimal_comma else False}

    def __call__(self, cells: pa.Array) -> Floats:
        if not pa.types.is_string(cells.type):
            return _floats(cells)
        if self._groups["."] is False:
            try:
                return _floats(cells)
            except pa.ArrowInvalid:
                pass
        if not pc.all(pc.match_substring_regex(cells, r"^[+-]?[\d.,eE+-]*\d$")).as_py():
            cells = _respelled(cells)
        for mark in self._groups:
            if self._groups[mark] is None and pc.any(pc.match_substring(cells, mark)).as_py():
                self._groups[mark] = _marks_thousands(cells, mark)
            if self._groups[mark]:
                cells = pc.replace_substring(cells, mark, "")
        # Beside a decimal mark, the other mark can only separate thousands.
        if pc.any(pc.match_substring_regex(cells, r",.*\.|\..*,")).as_py():
            for grouped, mark in ((r"^-?\d{1,3}(,\d{3})+\.\d*$", ","), (r"^-?\d{1,3}(\.\d{3})+,\d*$", ".")):
                bare = pc.replace_substring(cells, mark, "")
                cells = pc.if_else(pc.match_substring_regex(cells, grouped), bare, cells)
        cells = pc.replace_substring(cells, ",", ".")
        return _floats(pc.if_else(pc.match_substring_regex(cells, _STRICT), cells, None))


def _floats(cells: pa.Array) -> Floats:
    return np.asarray(pc.cast(cells, pa.float64(), safe=False).to_numpy(zero_copy_only=False))


def _respelled(cells: pa.Array) -> pa.Array:
    if not pc.all(pc.string_is_ascii(cells)).as_py():
        cells = pa.array(
            [cell and unicodedata.normalize("NFKC", cell) for cell in cells.to_pylist()], pa.string()
        )
    for pattern, replacement in _RESPELLINGS:
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    return cells


def _marks_thousands(cells: pa.Array, mark: str) -> bool:
    """True for 998, 1,002 and 1,000,000; false for 9,810, 0,125 and 12,5."""
    marked = cells.filter(pc.match_substring(cells, mark))
    grouped = rf"^-?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([^{mark}\d]\d+)?$"
    if not pc.all(pc.match_substring_regex(marked, grouped)).as_py():
        return False
    return bool(pc.any(pc.match_substring_regex(cells, rf"^-?\d{{3}}$|[{mark}]\d{{3}}[.,]")).as_py())
