"""Flags that several commands share, and receive as one object."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

Command = Callable[..., None]


def flag(panel: str, kind: Any, name: str, text: str, metavar: str | None = None) -> Any:
    return Annotated[kind | None, typer.Option(name, help=text, metavar=metavar, rich_help_panel=panel)]


def flag_group(
    parameter: str, flags: dict[str, Any], build: Callable[..., Any]
) -> Callable[[Command], Command]:
    """A decorator that shows typer ``flags`` in place of a keyword-only parameter built from them."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(**arguments: Any) -> None:
            given = {name: arguments.pop(name) for name in flags}
            command(**arguments, **{parameter: build(**given)})

        own = inspect.signature(command, eval_str=True).parameters
        parameters = [kept for name, kept in own.items() if name != parameter] + [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
            for name, annotation in flags.items()
        ]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_flags

    return decorate
