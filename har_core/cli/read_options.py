"""The flags that answer a reader's questions, shared by every command that reads recordings."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from har_core.readers.options import AccUnit, DateOrder, GyroUnit, ReadOptions, TimeUnit


def _flag(kind: Any, name: str, text: str, metavar: str | None = None) -> Any:
    panel = "For tables that do not say"
    return Annotated[kind | None, typer.Option(name, help=text, metavar=metavar, rich_help_panel=panel)]


_FLAGS = {
    "acc_unit": _flag(AccUnit, "--acc-unit", "Unit of acceleration."),
    "gyro_unit": _flag(GyroUnit, "--gyro-unit", "Unit of rotation."),
    "time_unit": _flag(TimeUnit, "--time-unit", "Unit of the time column."),
    "rate_hz": _flag(float, "--rate", "Samples per second, where there is no time column.", "HZ"),
    "date_order": _flag(DateOrder, "--date-order", "How to read a date such as 03/04/2025."),
    "time_column": _flag(str, "--time-column", "Name or number of the time column, or 'none'.", "NAME"),
    "acc_columns": _flag(
        str, "--acc-columns", "Accelerometer columns, by name or number, or 'none'.", "X,Y,Z"
    ),
    "gyro_columns": _flag(str, "--gyro-columns", "Gyroscope columns, by name or number, or 'none'.", "X,Y,Z"),
}


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Shows a command's keyword-only ``read_options: ReadOptions`` parameter to typer as flags."""

    @functools.wraps(command)
    def with_flags(**arguments: Any) -> None:
        answers = {option: arguments.pop(option) for option in _FLAGS}
        for option in ("acc_columns", "gyro_columns"):
            if answers[option] is not None:
                answers[option] = tuple(name.strip() for name in answers[option].split(","))
        command(**arguments, read_options=ReadOptions(**answers))

    own = inspect.signature(command, eval_str=True).parameters
    parameters = [parameter for name, parameter in own.items() if name != "read_options"] + [
        inspect.Parameter(option, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=flag)
        for option, flag in _FLAGS.items()
    ]
    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags
