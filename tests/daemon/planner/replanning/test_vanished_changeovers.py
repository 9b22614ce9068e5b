"""Work without a family that stands between two families."""

import pytest

from tests.support.replanned_shop import ReplannedShop


def planned(*families, machine="default_setup: 40", reports=""):
    steps = ", ".join(f"{{machines: {{M: 10}}, family: {family}}}" for family in families)
    return ReplannedShop(
        f"machines: [{{id: M, {machine}}}]\njobs: [{{id: A, operations: [{steps}]}}]\n{reports}"
    )


def test_the_warning_names_the_work_and_says_what_to_write():
    shop = planned("oak", "~", "~", "pine")
    assert shop.warned("from oak to pine on M", "job A operation 2, job A operation 3", "`family`")
    assert planned("~", "pine", machine="family: oak, setups: {oak: {pine: 5}}").warned("operation 1")


@pytest.mark.parametrize(
    ("families", "options"),
    [
        (("oak", "~", "oak"), {}),
        (("~", "oak", "pine", "~"), {}),
        (("oak", "~", "pine"), {"machine": "setups: {pine: {oak: 5}}"}),
        (("oak", "~", "pine, setup: 15"), {}),
        (
            ("oak", "~", "pine"),
            {"reports": "now: 25\nprogress: [{job: A, operation: 3, status: running, start: 20}]"},
        ),
    ],
)
def test_there_is_none_where_no_changeover_to_come_is_saved(families, options):
    assert not planned(*families, **options).warned("family")
