"""Adapters without the start of their process, which takes far longer than their work on small exports."""

import pickle
import textwrap
from pathlib import Path

import pytest

from fjsp_daemon.adapters import sandbox
from fjsp_daemon.adapters.adapter import parse_adapter
from fjsp_daemon.adapters.messages import Export, Limits
from fjsp_daemon.adapters.result import run_adapter
from fjsp_daemon.adapters.sandbox_process import answer
from fjsp_daemon.errors import InputError


@pytest.fixture
def in_process(monkeypatch):
    """Gives the list of the requests that were made."""
    requests = []

    def run(request, limits, cancel=None):
        requests.append(request)
        return pickle.loads(pickle.dumps(answer(request, limits, lambda _: None)))

    monkeypatch.setattr(sandbox, "run", run)
    return requests


def adapter_of(sources, **sections):
    """`sources` by name, each as the inside of its braces. Queries may take several lines."""
    lines = ["sources:", *(f"  {name}: {{{options}}}" for name, options in sources.items())]
    for section, queries in sections.items():
        lines.append(f"{section}:")
        for name, sql in queries.items():
            lines += [f"  {name}: |", textwrap.indent(textwrap.dedent(sql).strip(), "    ")]
    return "\n".join(lines) + "\n"


def converted(text, exports, zone="UTC", limits=None):
    adapter = parse_adapter(Path("mes.yaml"), text.encode())
    files = [Export(name, data.encode() if isinstance(data, str) else data) for name, data in exports.items()]
    given = [None if at is None else files[at] for at in adapter.chosen(list(exports))]
    return run_adapter(
        adapter, given, zone=zone, legacy_encoding="cp1252", limits=limits or Limits()
    ).converted


def query(sql, zone="UTC", **sources):
    """Each source is a CSV text, or a file's name, its content and further options."""
    named = {name: (f"{name}.csv", each) if isinstance(each, str) else each for name, each in sources.items()}
    options = {name: ", ".join([f"file: {file}", *more]) for name, (file, _, *more) in named.items()}
    exports = {file: content for file, content, *_ in named.values()}
    return converted(adapter_of(options, tables={"operations": sql}), exports, zone)


def rows(sql, **sources):
    """Each as its cells with spaces between them."""
    return [" ".join(cell or "-" for cell in row) for row in query(sql, **sources).tables[0].rows]


def faults(sql, **sources):
    try:
        return list(map(str, query(sql, **sources).bad_cells))
    except InputError as error:
        return list(map(str, error.faults))
