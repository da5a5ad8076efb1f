"""Every method that `train`, `evaluate` and the Models page offer."""

from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType

from har_core.activity.ensemble import EnsembleSettings
from har_core.activity.model import Method
from har_core.activity.thesis.settings import CONTINUOUS, EARLIER_PAPER, SEGMENTED, ThesisSettings
from har_core.errors import InputError

DEFAULT_METHOD = "ensemble"

METHODS: Mapping[str, Method] = MappingProxyType(
    {
        DEFAULT_METHOD: EnsembleSettings(),
        "thesis-svm": CONTINUOUS,
        "thesis-forest": replace(CONTINUOUS, classifier="forest"),
        "thesis-xgboost": replace(CONTINUOUS, classifier="xgboost"),
        "thesis-segmented-svm": SEGMENTED,
        "thesis-segmented-forest": replace(SEGMENTED, classifier="forest"),
        "thesis-segmented-xgboost": replace(SEGMENTED, classifier="xgboost"),
        "paper-svm": EARLIER_PAPER,
        "paper-forest": replace(EARLIER_PAPER, classifier="forest"),
    }
)


def find_method(name: str, *, quick: bool = False) -> Method:
    """``quick`` takes the method's cheaper setting, where it has one."""
    if name not in METHODS:
        raise InputError(f"There is no method '{name}'.", f"Choose one of {', '.join(METHODS)}.")
    method = METHODS[name]
    return method.quick() if quick and hasattr(method, "quick") else method


def method_title(name: str, *, quick: bool = False) -> str:
    method = METHODS[name]
    title = method.name if isinstance(method, ThesisSettings) else "TremorLens window ensemble"
    return f"{title}, quick setting" if quick and hasattr(method, "quick") else title
