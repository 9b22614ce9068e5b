"""The manual's recipes, as they stand there."""

import csv
import re
from pathlib import Path

import pytest

from fjsp_daemon.adapters.adapter import parse_adapter
from fjsp_daemon.adapters.result import Result
from fjsp_daemon.ledger import Ledger
from tests.support.adapters import converted

MANUAL = (Path(__file__).parents[3] / "docs" / "adapters.md").read_text(encoding="utf-8")
RECIPES = dict(part.split("\n", 1) for part in MANUAL.partition("\n## Recipes\n")[2].split("\n### ")[1:])


def test_the_manual_has_its_recipes():
    assert len(RECIPES) >= 15


@pytest.mark.parametrize("title", RECIPES)
@pytest.mark.usefixtures("in_process")
def test_a_recipe_gives_what_it_shows_and_the_shop_accepts_it(title):
    *exports, (_, adapter), (_, shown) = re.findall(r"```\w+ ?(.*)\n([^`]*)```", RECIPES[title])
    result = converted(adapter, dict(exports))
    table = result.tables[-1]
    assert [table.headings, *map(list, table.rows)] == list(csv.reader(shown.splitlines()))
    file = Result(parse_adapter(Path("mes.yaml"), adapter.encode()), result).incoming(None)
    ledger, rejected = Ledger().accept_all([file])
    assert not rejected
    assert not ledger.empty
    assert not ledger.warnings_of(file.name)
