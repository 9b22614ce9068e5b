"""Tools are mounted during the setup, and a finished setup stays until other work runs."""

from dataclasses import replace

import pytest

from fjsp_solver import Downtime, Machine, Progress, Resource, Shop
from tests.support.tiny import job, on, row
from tests.support.verdicts import found

PRESSING = on(M=2, N=2, setup=3, family="x", needs=["die"])


def presses(names, *, die=None, **options):
    machines = [Machine(name, family="x", setup_needs=["sam"]) for name in "MN"]
    resources = [die or Resource("die", kind="tool"), Resource("sam")]
    return Shop([job(name, PRESSING) for name in names], machines, resources=resources, **options)


def pressed(name, machine, start, setup_start=None):
    setters = [] if setup_start is None else ["sam"]
    return row(name, machine, start, start + 2, setup_start, held=["die"], setters=setters)


def test_a_tool_is_not_mounted_while_it_is_in_use():
    first = pressed("a1", "M", 0)
    assert found(presses("ab"), first, pressed("b1", "N", 5, 2)) == []
    assert found(presses("ab"), first, pressed("b1", "N", 4, 1)) == ["capacity b1"]
    assert found(presses("ab", die=Resource("die")), first, pressed("b1", "N", 4, 1)) == []


def test_a_setup_stands_while_its_tool_is_down():
    shop = presses("ab", die=Resource("die", kind="tool", downtime=[Downtime(3, 4)]))
    assert found(shop, pressed("a1", "M", 0), pressed("b1", "N", 6, 2)) == []
    assert found(shop, pressed("a1", "M", 0), pressed("b1", "N", 5, 2)) == ["setup b1"]


def test_a_tool_that_has_been_elsewhere_is_mounted_again():
    shop, first = presses("abc"), pressed("a1", "M", 0)
    assert found(shop, first, pressed("b1", "M", 2), pressed("c1", "M", 4)) == []
    away = first, pressed("b1", "N", 5, 2)
    assert found(shop, *away, pressed("c1", "M", 10, 7)) == []
    assert found(shop, *away, pressed("c1", "M", 7)) == ["resource c1"]
    listed = replace(shop.machines[0], setups={("x", "x"): 0})
    assert found(replace(shop, machines=[listed, shop.machines[1]]), *away, pressed("c1", "M", 7)) == []


def test_done_work_has_moved_its_tool_too():
    done = Progress("a", "1", "done", "N", 0, end=2, resources=["die"])
    shop = presses("ab", now=2, progress=[done])
    assert found(shop, pressed("a1", "N", 0), pressed("b1", "N", 2)) == []
    assert found(shop, pressed("a1", "N", 0), pressed("b1", "M", 2)) == ["resource b1"]


def test_with_several_units_either_may_be_the_one_that_is_mounted():
    shop = presses("ab", die=Resource("die", kind="tool", capacity=2))
    assert found(shop, pressed("a1", "M", 0), pressed("b1", "N", 2)) == []
    assert found(shop, pressed("a1", "M", 0), pressed("b1", "N", 5, 2)) == []


@pytest.mark.parametrize("finished", [{"end": 3}, {"remaining": 0}])
@pytest.mark.parametrize("capacity", [1, 2, None])
def test_a_finished_setup_needs_nobody(finished, capacity):
    machine = Machine("M", setup_needs=["sam"], capacity=capacity)
    report = Progress("a", "1", "setup", "M", 0, resources=["sam"], **finished)
    resources = [Resource("sam", downtime=[Downtime(3, 90)])]
    shop = Shop([job("a", on(M=2, setup=3))], [machine], resources=resources, now=5, progress=[report])
    for shown in (row("a1", "M", 5, 7, 0, setters=["sam"]), row("a1", "M", 5, 7)):
        assert found(shop, shown) == []
        assert found(replace(shop, progress=[replace(report, end=None, remaining=None)]), shown) != []


def test_other_work_finds_the_family_of_a_finished_setup_and_undoes_it():
    jobs = [job("a", on(M=2, family="x")), job("b", on(M=2, family="y"))]
    report = Progress("a", "1", "setup", "M", 0, end=3)
    shop = Shop(jobs, [Machine("M", family="y", default_setup=3)], now=5, progress=[report])
    assert found(shop, row("a1", "M", 5, 7, 0), row("b1", "M", 10, 12)) == []
    assert found(shop, row("b1", "M", 8, 10), row("a1", "M", 13, 15)) == []
    assert found(shop, row("b1", "M", 5, 7), row("a1", "M", 13, 15)) == ["setup b1"]
    assert found(shop, row("b1", "M", 8, 10), row("a1", "M", 10, 12, 0)) == ["setup a1"]
    since = replace(shop, progress=[report, Progress("b", "1", "done", "M", 3, end=5)])
    assert found(since, row("b1", "M", 3, 5), row("a1", "M", 5, 7, 0)) == ["setup a1"]


def test_a_finished_setup_has_mounted_its_tool():
    shop = presses("ab", now=5, progress=[Progress("a", "1", "setup", "M", 0, end=3, resources=["sam"])])
    assert found(shop, pressed("a1", "M", 5, 0), pressed("b1", "M", 7)) == []
    assert found(shop, pressed("b1", "N", 5), pressed("a1", "M", 10, 7)) == ["resource b1"]
    assert found(shop, pressed("b1", "N", 8, 5), pressed("a1", "M", 13, 10)) == []
    assert found(shop, pressed("b1", "N", 8, 5), pressed("a1", "M", 10, 0)) == ["setup a1"]
