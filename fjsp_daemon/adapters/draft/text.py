"""Writes the draft."""

import json
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from fjsp_daemon.adapters.draft.found_sources import FoundSource, find_sources
from fjsp_daemon.adapters.draft.guessed_query import guess_query
from fjsp_daemon.adapters.messages import Export, SourceOptions
from fjsp_daemon.adapters.sources.source import listed
from fjsp_daemon.errors import refusal
from fjsp_daemon.wording import counted, one_line

WIDTH = 110
MAX_HEADINGS = 40


def draft_adapter(exports: Sequence[Export], legacy_encoding: str) -> str:
    sources = find_sources(exports, legacy_encoding)
    if not sources:
        raise refusal(exports[0].name, None, "it holds no table", "Name a system's exports.")
    query = guess_query(sources)
    lines = [
        "# A first draft: its columns are guesses. Try it with `fjsp convert FILE... --adapter THIS_FILE`.",
        "sources:",
        *(line for found in sources for line in _source(found)),
        "",
        "tables:",
        *(line for note in query.notes for line in _comment(note)),
        "  operations: |",
        "    SELECT " + ",\n           ".join(query.selected),
        *(f"    {clause}" for clause in query.clauses),
    ]
    if query.check:
        lines += ["", "checks:", "  an order has no routing: |", *(f"    {line}" for line in query.check)]
    return "\n".join(lines) + "\n"


def _source(found: FoundSource) -> Iterator[str]:
    source, defaults = found.source, asdict(SourceOptions(found.options.name))
    yield from _comment(
        f"{counted(len(source.numbers), source.noun)}: {listed(source.headings, MAX_HEADINGS)}"
    )
    for doubt in found.doubts:
        yield from _comment(doubt)
    options = {"file": found.pattern} | {
        key: value for key, value in asdict(found.options).items() if value != defaults[key]
    }
    pairs = ", ".join(f"{key}: {_yaml(value)}" for key, value in options.items())
    yield f"  {_yaml(found.options.name)}: {{{pairs}}}"


def _yaml(value: object) -> str:
    if isinstance(value, tuple):
        return _yaml(value[0]) if len(value) == 1 else f"[{', '.join(map(_yaml, value))}]"
    if isinstance(value, str) and re.fullmatch(r"[^\W\d][\w.]*", value) and value.lower() != "null":
        return value
    return json.dumps(value, ensure_ascii=not str(value).isprintable())


def _comment(text: str) -> list[str]:
    return textwrap.wrap(one_line(text), WIDTH, initial_indent="  # ", subsequent_indent="  #   ")
