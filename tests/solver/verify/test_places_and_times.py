import pytest

from fjsp_solver import Machine, Progress, Resource, Shop
from tests.support.tiny import job, on, row
from tests.support.verdicts import found


def bench(*families, capacity=2, progress=(), now=0, **options):
    jobs = [job(name, on(M=5, family=family)) for name, family in zip("abcdef", families, strict=False)]
    return Shop(jobs, [Machine("M", capacity=capacity, **options)], progress=progress, now=now)


def starting(*starts, place=None):
    return [row(f"{name}1", "M", at, at + 5, place=place) for name, at in zip("abcdef", starts, strict=False)]


@pytest.mark.parametrize(("capacity", "faults"), [(2, ["capacity c1"]), (3, []), (None, []), (10**30, [])])
def test_a_machine_takes_as_many_as_it_has_places(capacity, faults):
    assert found(bench(*"xxxx", capacity=capacity), *starting(0, 0, 4, 5)) == faults


@pytest.mark.parametrize("place", [None, 0, 7])
def test_each_place_has_its_own_family_whatever_the_rows_say_of_places(place):
    assert found(bench(*"xyyx", default_setup=3), *starting(0, 0, 5, 5, place=place)) == []
    assert found(bench(*"xyyy", default_setup=3), *starting(0, 0, 5, 5, place=place)) == ["setup d1"]
    assert found(bench(*"xyyy", default_setup=3), *starting(0, 0, 5, 8, place=place)) == []


def test_a_row_gives_up_the_nearest_place_to_one_that_has_no_other():
    shop = bench(*"xyxz", default_setup=9, setups={("y", "x"): 1, ("x", "z"): 1})
    assert found(shop, *starting(0, 0, 6, 7)) == []


def test_places_are_chosen_so_that_setups_do_not_clash():
    """c is set up sooner after a, but then d needs a long setup, for which P has no time."""
    setups = {("x", "u"): 1, ("y", "u"): 2, ("x", "v"): 1, ("y", "v"): 4}
    jobs = [*bench(*"xyu").jobs, job("d", on(M=5, family="v", needs=["P"])), job("e", on(N=9, needs=["P"]))]
    shop = Shop(jobs, [Machine("M", capacity=2, setups=setups), Machine("N")], resources=[Resource("P")])
    rows = *starting(0, 0, 8), row("d1", "M", 10, 15, held="P")
    assert found(shop, *rows, row("e1", "N", 0, 9, held="P")) == []
    assert found(shop, *rows, row("e1", "N", 1, 10, held="P")) == ["capacity d1"]


def test_on_an_unlimited_machine_each_place_has_the_machines_family():
    shop = bench(*"xyy", capacity=None, family="x", default_setup=3)
    assert found(shop, *starting(0, 3, 3)) == []
    assert found(shop, *starting(0, 3, 2)) == ["setup c1"]


@pytest.mark.parametrize(("place", "faults"), [(None, ["setup c1"]), (1, [])])
def test_started_work_takes_the_reported_place_or_the_first_free_one(place, faults):
    progress = [
        Progress("a", "1", "done", "M", 0, end=5),
        Progress("b", "1", "done", "M", 5, end=10, place=place),
    ]
    shop = bench(*"xyx", family="z", default_setup=3, progress=progress, now=10)
    assert found(shop, *starting(0, 5, 10)) == faults


@pytest.mark.parametrize(("efficiency", "ticks", "end"), [(0.8, 100, 125), (0.7, 21, 30), (1.5, 10, 7)])
def test_efficiency_scales_work_exactly_and_no_setup(efficiency, ticks, end):
    shop = Shop([job("a", on(M=ticks, setup=4))], [Machine("M", efficiency=efficiency)])
    assert found(shop, row("a1", "M", 4, 4 + end)) == []
    assert found(shop, row("a1", "M", 4, 5 + end)) == ["duration a1"]


@pytest.mark.parametrize(
    ("before", "family", "own", "ticks"),
    [
        ("x", "y", 4, 7),
        ("y", "x", 4, 4),
        ("y", "x", 0, 0),
        ("x", "x", 4, 0),
        (None, None, 4, 4),
        ("y", "x", {"M": 5}, 5),
        ("y", "x", {"N": 5}, 2),
    ],
)
def test_an_own_setup_ranks_between_the_matrix_and_the_default(before, family, own, ticks):
    machines = [Machine("M", family=before, default_setup=2, setups={("x", "y"): 7}), Machine("N")]
    shop = Shop([job("a", on(M=5, N=5, family=family, setup=own))], machines)
    assert next(start for start in range(9) if not found(shop, *starting(start))) == ticks
