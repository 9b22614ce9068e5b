"""What version 0.1.0 offered stays as it was. Names, choices and keywords with defaults may be added.

The fixture is the output of this file, run as a program with that version on the path.
"""

import dataclasses
import inspect
import json
import pickle
import re
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import fjsp_solver
from fjsp_solver import Glvssa, GlvssaTabu, Violation

FIXTURES = Path(__file__).parents[1] / "fixtures" / "kernel-0.1.0"


def spelled(value):
    """Without the modules, which are internal."""
    return re.sub(r"\b(?:[a-z_]+\.)+(?=[A-Z])", "", inspect.formatannotation(value))


def describe_function(function):
    signature = inspect.signature(function)
    parameters = [
        {"name": each.name, "kind": each.kind.name, "type": spelled(each.annotation)}
        | ({} if each.default is each.empty else {"default": repr(each.default)})
        for each in signature.parameters.values()
    ]
    return {"parameters": parameters, "returns": spelled(signature.return_annotation)}


def describe_member(owner, name):
    member = inspect.getattr_static(owner, name)
    if isinstance(member, property):
        return {"property": describe_function(member.fget)["returns"]}
    member = getattr(owner, name)
    return describe_function(member) if callable(member) else {"value": repr(member)}


def describe_class(owner):
    found = {"bases": {base.__name__: True for base in owner.__mro__[1:]}}
    fields = getattr(owner, "_fields", ())
    if dataclasses.is_dataclass(owner):
        fields = [field.name for field in dataclasses.fields(owner)]
        made = (field for field in dataclasses.fields(owner) if callable(field.default_factory))
        found["factories"] = {field.name: repr(field.default_factory()) for field in made}
        found["frozen"] = owner.__dataclass_params__.frozen
    elif fields:
        found["tuple"] = list(fields)  # Hosts unpack it, so it may not even grow.
    if fields:
        found["parameters"] = describe_function(owner)["parameters"]
    names = [name for name in vars(owner) if name not in fields and (name[0] != "_" or name == "__call__")]
    found["members"] = {name: describe_member(owner, name) for name in names}
    if owner.__name__ in ("Algorithm", "Calendar"):
        found["required"] = sorted(names)  # Hosts implement these, so they may not grow either.
    return found


def describe(value):
    if inspect.isfunction(value):
        return describe_function(value)
    if inspect.isclass(value) and not typing.get_origin(value):
        return describe_class(value)
    return {"value": spelled(value)}


def is_wider_choice(was, now):
    """A `Literal` may gain values."""
    old, new = (re.fullmatch(r"Literal\[([^]]*)\]", str(each)) for each in (was, now))
    return old and new and set(old[1].split(", ")) <= set(new[1].split(", "))


def breaks(old, new, where):
    """Each way in which `new` fails a program written against `old`."""
    for key, was in old.items():
        if key not in new:
            yield f"{where}.{key} is gone"
        elif key == "parameters":
            yield from parameter_breaks(was, new[key], where)
        elif isinstance(was, dict):
            yield from breaks(was, new[key], f"{where}.{key}")
        elif was != new[key] and not is_wider_choice(was, new[key]):
            yield f"{where}.{key} was {was} and is {new[key]}"


def parameter_breaks(old, new, where):
    was, now = ({each["name"]: each for each in listed} for listed in (old, new))
    yield from breaks(was, now, where)
    before, after = (
        [each["name"] for each in listed if each["kind"] != "KEYWORD_ONLY"] for listed in (old, new)
    )
    if after[: len(before)] != before:
        yield f"{where} took {before} by position and takes {after}"
    yield from (
        f"{where}.{name} is new and required"
        for name in now
        if name not in was and "default" not in now[name]
    )


def interface():
    return {name: describe(getattr(fjsp_solver, name)) for name in fjsp_solver.__all__}


def test_every_released_name_is_as_it_was():
    released = json.loads((FIXTURES / "interface.json").read_text())
    assert {"solve", "Shop", "Search"} <= released.keys()
    assert list(breaks(released, interface(), "fjsp_solver")) == []


@pytest.mark.parametrize(
    ("changed", "compatible"),
    [
        (lambda a, b=1, *, c=2: 0, True),
        (lambda a, b=1, *, d=3, c=2: 0, True),
        (lambda a, b=1, *, c=2, d: 0, False),
        (lambda a, d=3, b=1, *, c=2: 0, False),
        (lambda a, b=5, *, c=2: 0, False),
        (lambda a, b, *, c=2: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, b=1, *, renamed=2: 0, False),
    ],
)
def test_only_new_keywords_with_defaults_pass_the_comparison(changed, compatible):
    found = list(breaks(describe(lambda a, b=1, *, c=2: 0), describe(changed), "f"))
    assert (found == []) == compatible


def test_a_choice_may_grow_but_not_shrink():
    two, three = describe(typing.Literal["a", "b"]), describe(typing.Literal["a", "c", "b"])
    assert not list(breaks(two, three, "Kind")) and list(breaks(three, two, "Kind"))


def pickled_values():
    return [Glvssa(population=7), GlvssaTabu(restarts=True), Violation("pin", "Text.", "a", "1")]


def test_released_pickles_load_in_a_process_that_has_not_imported_the_kernel():
    host = "import pickle, sys; print(pickle.load(sys.stdin.buffer))"
    pickled = (FIXTURES / "values.pickle").read_bytes()
    shown = subprocess.check_output([sys.executable, "-c", host], input=pickled)
    assert shown.decode().strip() == repr(pickled_values())


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(found)}" for name, found in interface().items())
    (FIXTURES / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    (FIXTURES / "values.pickle").write_bytes(pickle.dumps(pickled_values(), protocol=0))
