"""Checks a tree against a pydantic model, and puts pydantic's errors in the user's words."""

from typing import TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.validation.locations import Problem
from fjsp_daemon.formats.validation.tree import Pairs

Model = TypeVar("Model", bound=BaseModel)

_MAPPING = "keys with values are needed here", "Write 'key: value', with a space after the colon."
_LIST = "a list is needed here", "Begin each entry with '- ', or write [first, second]."
_SINGLE = "a single value is needed here", "If this is text, put it in quotes."
_WORDING = {
    **dict.fromkeys(("model_type", "dict_type", "model_attributes_type"), _MAPPING),
    **dict.fromkeys(("list_type", "tuple_type"), _LIST),
    "string_type": _SINGLE,
    "string_too_short": ("a name is empty", "Give it one."),
}


def validate(root: Pairs, model: type[Model]) -> tuple[Model | None, list[Problem]]:
    try:
        return model.model_validate(root), []
    except ValidationError as error:
        return None, [problem_of(details) for details in error.errors(include_url=False)]


def problem_of(details: ErrorDetails) -> Problem:
    path, kind, given, context = details["loc"], details["type"], details["input"], details.get("ctx", {})
    if isinstance(error := context.get("error"), BadValue):
        return Problem(path, error.cause, error.mend)
    if kind == "missing":
        return Problem(path, f"{quoted(str(path[-1]))} is missing or empty", "Add it.")
    if kind in _WORDING:
        return Problem(path, *_WORDING[kind])
    value = quoted(given) if isinstance(given, str) else "this"
    if kind == "literal_error":
        return Problem(path, f"{value} is not allowed here", f"Write {context['expected']}.")
    if error is not None and kind == "value_error":
        return Problem(path, str(error))
    return Problem(path, f"{value} is not allowed here", f"{details['msg'].replace('Input', 'It', 1)}.")
