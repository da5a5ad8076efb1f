"""What is derived from an analysis, kept for every tab for as long as that analysis is."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

import plotly.graph_objects as go

from har_core.analysis import Analysis

Rest = ParamSpec("Rest")
Result = TypeVar("Result")


def kept(
    make: Callable[Concatenate[Analysis, Rest], Result],
) -> Callable[Concatenate[Analysis, Rest], Result]:
    """For functions with few possible arguments besides the analysis. An edit makes a new analysis."""
    results: WeakKeyDictionary[Analysis, dict[Hashable, Result]] = WeakKeyDictionary()

    @wraps(make)
    def lookup(analysis: Analysis, /, *arguments: Rest.args, **named: Rest.kwargs) -> Result:
        own, key = results.setdefault(analysis, {}), (arguments, *named.items())
        if key not in own:
            own[key] = make(analysis, *arguments, **named)
        return own[key]

    return lookup


def kept_figure(
    make: Callable[Concatenate[Analysis, Rest], go.Figure],
) -> Callable[Concatenate[Analysis, Rest], go.Figure]:
    """The same, with a copy for each caller, because showing a figure changes it."""
    original = kept(make)

    @wraps(make)
    def copy(analysis: Analysis, /, *arguments: Rest.args, **named: Rest.kwargs) -> go.Figure:
        figure = original(analysis, *arguments, **named)
        traces = [trace.to_plotly_json() for trace in figure.data]
        return go.Figure(traces, figure.layout.to_plotly_json(), _validate=False)

    return copy
