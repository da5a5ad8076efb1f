"""Numbers as binary formats pack them."""

import numpy as np
from numpy.typing import NDArray

from har_core.readers import limits
from har_core.readers.sources import Source
from har_core.recording import Floats


def read_rows(source: Source, kind: np.dtype[np.number], width: int) -> tuple[NDArray[np.number], bool]:
    """A file of bare rows of numbers, and whether its last row is cut off."""
    limits.check_samples(source.size / (kind.itemsize * width))
    data = source.read()
    count, rest = divmod(len(data), kind.itemsize * width)
    return np.frombuffer(data, kind, count * width).reshape(count, width), rest > 0


def as_samples(stored: NDArray[np.number], scale: Floats | float = 1.0) -> Floats:
    """Scaled to float32, with NaN for what no sensor can have measured."""
    values = stored.astype(np.float32)
    values *= np.asarray(scale, dtype=np.float32)
    values[~(np.abs(values) < limits.MAX_VALUE)] = np.nan
    return values


def twelve_bit_values(data: NDArray[np.uint8]) -> NDArray[np.int16]:
    """Signed values, two in every three bytes of the last axis, most significant bit first."""
    count = data.shape[-1] * 2 // 3
    padding = [(0, 0)] * (data.ndim - 1) + [(0, -data.shape[-1] % 3)]
    wide = np.pad(data, padding).astype(np.uint16)
    first, middle, last = wide[..., 0::3], wide[..., 1::3], wide[..., 2::3]
    pairs = np.stack([first << 8 | middle, middle << 12 | last << 4], axis=-1).view(np.int16) >> 4
    return pairs.reshape(*data.shape[:-1], 2 * first.shape[-1])[..., :count]
