"""YAML's syntax errors, for people who do not know its grammar."""

import re

import yaml

from fjsp_daemon.errors import Fault
from fjsp_daemon.formats.limits import MAX_NESTING

_ODD_SPACES = "\u00a0\u2007\u202f\u3000"
_LAYOUT = re.compile(rf"^[ {_ODD_SPACES}-]+|[:,][ {_ODD_SPACES}]+|[ {_ODD_SPACES}]+$", re.MULTILINE)
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_TO_SPACES = str.maketrans(_ODD_SPACES, " " * len(_ODD_SPACES))
_IDLE_TABS = re.compile(r"^ *\t[ \t]*(?=#|$)", re.MULTILINE)
_SURROGATE_PAIR = re.compile(r"(?<!\\)\\u(d[89ab][0-9a-f]{2})\\u(d[c-f][0-9a-f]{2})", re.IGNORECASE)
_MENDS = {
    "mapping values are not allowed": "Check the indentation, and put text that holds ': ' in quotes.",
    "end of stream": "Close the quotes. If the file was cut off, copy it again.",
    "flow": "Close each bracket and brace, and put commas between the entries. Was the file cut off?",
    "cannot start any token": "Put text that begins with %, @ or ` in quotes.",
    "escape": "Put text that holds a backslash in single quotes.",
    "expected ':'": "Write 'key: value', with a space after the colon.",
}


def as_typed(text: str) -> str:
    """Undoes pasting from a web page: a code fence, and no-break spaces, which YAML takes for letters."""
    if text.lstrip().startswith("```"):
        text = _FENCE.sub("", text)
    if not any(space in text for space in _ODD_SPACES):
        return text
    return _LAYOUT.sub(lambda match: match[0].translate(_TO_SPACES), text)


def without_needless_faults(text: str) -> str:
    """Mends what the parser refuses though it has one meaning: a tab before a comment or on a blank line,
    and JSON's way of escaping an emoji. A tab that indents a value stays, as its width decides the meaning.
    """
    return _SURROGATE_PAIR.sub(_character, _IDLE_TABS.sub("", text))


def _character(pair: re.Match[str]) -> str:
    return bytes.fromhex(pair[1] + pair[2]).decode("utf-16-be")


def too_deep(name: str, line: int) -> Fault:
    cause = f"lists and mappings are nested deeper than the limit of {MAX_NESTING}"
    return Fault(name, line, cause, "Flatten them.")


def _stopped_at_indentation(line: str, error: yaml.MarkedYAMLError) -> bool:
    """Between brackets, as in JSON, tabs are allowed, and the fault lies further along the line."""
    indentation = len(line) - len(line.lstrip(" -\t"))
    return error.problem_mark is not None and error.problem_mark.column < indentation


def syntax_error(name: str, text: str, error: yaml.YAMLError) -> Fault:
    control = yaml.reader.Reader.NON_PRINTABLE.search(text)
    if control or not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        line = text.count("\n", 0, control.start()) + 1 if control else None
        return Fault(name, line, "this is not valid YAML: it holds a control character", "Remove it.")
    lines = text.removesuffix("\n").split("\n")
    line = min(error.problem_mark.line + 1, len(lines))
    if re.match(r"[ -]*\t", lines[line - 1]) and _stopped_at_indentation(lines[line - 1], error):
        return Fault(
            name, line, "this line is indented with a tab, which YAML forbids", "Indent with spaces."
        )
    if "nesting depth" in str(error.problem):
        return too_deep(name, line)
    if sign := re.search("tag$|directive$", str(error.context)):
        mend = f"Put text that begins with {'!' if sign[0] == 'tag' else '%'} in quotes."
        return Fault(name, line, f"this is not valid YAML: found a {sign[0]} that cannot be read", mend)
    cause = f"this is not valid YAML: {error.problem}"
    if error.context_mark is not None and error.context_mark.line + 1 < line:
        cause += f" ({error.context} that begins on line {error.context_mark.line + 1})"
    words = f"{error.problem} {error.context}"
    mend = next(
        (mend for sign, mend in _MENDS.items() if sign in words), "Check the indentation and the quotes."
    )
    return Fault(name, line, cause, mend)
