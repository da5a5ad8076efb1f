"""What a user may choose about tremor measurement."""

from dataclasses import dataclass

from har_core.errors import InputError
from har_core.signal.spectra import MAX_FREQUENCY_HZ

DEFAULT_BAND_HZ = (4.0, 8.0)
_LOWEST_HZ = 0.5
_NARROWEST_HZ = 0.5


@dataclass(frozen=True)
class TremorSettings:
    band_hz: tuple[float, float] = DEFAULT_BAND_HZ
    """The band whose power is reported. Detection searches 3–12 Hz whatever this is."""

    def __post_init__(self) -> None:
        try:
            low, high = (float(edge) for edge in self.band_hz)
        except (TypeError, ValueError):
            low = high = float("nan")
        if isinstance(self.band_hz, str) or not _LOWEST_HZ <= low <= high - _NARROWEST_HZ <= (
            MAX_FREQUENCY_HZ - _NARROWEST_HZ
        ):
            raise InputError(
                f"The tremor band {self.band_hz!r} cannot be used.",
                f"Give two frequencies from {_LOWEST_HZ:g} to {MAX_FREQUENCY_HZ:g} Hz, the lower first and "
                f"at least {_NARROWEST_HZ:g} Hz apart, such as 4 and 8.",
            )
        object.__setattr__(self, "band_hz", (low, high))
