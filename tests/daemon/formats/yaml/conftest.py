import pytest
import yaml

from fjsp_daemon.errors import InputError
from fjsp_daemon.formats.yaml import documents, parser
from fjsp_daemon.formats.yaml.python_parser import PythonParser


def plain(node):
    if isinstance(node, dict):
        return {key: (node.lines[key], plain(value)) for key, value in node.items()}
    if isinstance(node, list):
        return list(zip(node.lines, map(plain, node), strict=True))
    return type(node), node


def outcome(loader, text):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parser, "_Loader", loader)
        try:
            tree, faults = parser.read_documents("a.yaml", text)
        except InputError as error:
            return error.faults
    return plain(tree), faults


@pytest.fixture(autouse=True)
def read_both_ways(monkeypatch):
    """Whatever a test in this folder reads must come out the same without libyaml."""

    def compare(text):
        if yaml.__with_libyaml__:
            assert outcome(PythonParser, text) == outcome(yaml.CBaseLoader, text), repr(text)

    def read_documents(name, text):
        compare(text)
        return parser.read_documents(name, text)

    monkeypatch.setattr(documents, "read_documents", read_documents)
    return compare
