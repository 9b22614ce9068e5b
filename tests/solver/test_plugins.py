import math
import runpy
import tomllib
from pathlib import Path

import pytest

import fjsp_solver
from fjsp_solver import Pin, Progress, Shop, UnknownAlgorithmError, algorithms, repair, solve, verify
from tests.support.kernel import busy_shop
from tests.support.shops import random_shop
from tests.support.tiny import job, on

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Leaves on the path what an installer would: the example's module, and metadata with entry points."""

    def with_entry_points(**more):
        project = tomllib.loads((ROOT / "examples/plugin/pyproject.toml").read_text())["project"]
        [(group, points)] = project["entry-points"].items()
        metadata = tmp_path / "fjsp_hill_climb-0.1.0.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text(
            f"Metadata-Version: 2.1\nName: {project['name']}\nVersion: 0.1.0\n"
        )
        lines = [f"[{group}]", *(f"{name} = {target}" for name, target in (points | more).items())]
        (metadata / "entry_points.txt").write_text("\n".join(lines))
        monkeypatch.syspath_prepend(ROOT / "examples/plugin")
        monkeypatch.syspath_prepend(tmp_path)

    return with_entry_points


def test_the_example_plugin_is_found_by_its_entry_point_and_improves_a_plan(install):
    install()
    assert algorithms()[:2] == ["glvssa-tabu", "glvssa"] and "hill-climb" in algorithms()
    shop = busy_shop()
    result = solve(shop, algorithm="hill-climb", iterations=500)
    assert (result.algorithm, result.generations) == ("hill-climb", 500)
    assert result.makespan < repair(shop).makespan
    assert verify(shop, result.schedule) == []


def test_a_plugin_obeys_rules_that_it_knows_nothing_of(install):
    install()
    for shop in map(random_shop, range(15)):
        result = solve(shop, algorithm="hill-climb", iterations=20)
        assert verify(shop, result.schedule, released=result.released) == []


def test_an_entry_point_may_name_a_class_but_cannot_displace_a_built_in(install):
    install(sparrows="fjsp_solver:Glvssa", glvssa="no_such_module:search")
    results = [solve(busy_shop(), algorithm=name, iterations=1) for name in ("sparrows", "glvssa")]
    assert results[0].schedule == results[1].schedule


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("absent", "installed: glvssa-tabu, glvssa"),
        ("lost", "no_such_module"),
        ("misspelt", "cannot be loaded"),
    ],
)
def test_an_algorithm_that_cannot_be_had_is_explained(install, name, message):
    install(lost="no_such_module:search", misspelt="fjsp_hill_climb:hill_clime")
    with pytest.raises(UnknownAlgorithmError, match=message):
        solve(busy_shop(), algorithm=name)


def test_an_algorithm_sees_the_open_work_and_is_told_when_it_breaks_a_pin():
    jobs = [job("a", on(A=2), on(A=3, B=4)), job("b", on(A=5, B=6), due=0), job("c", on(A=4), due=0)]
    pins = [Pin("a", "2", machine="A", start=3)]
    shop, seen = Shop(jobs, pins=pins, progress=[Progress("a", "1", "running", "A", 0)]), []
    a, b, c = ("a", "2"), ("b", "1"), ("c", "1")

    def probe(search):
        seen.extend([search.shop, search.seed, search.workers, search.choices])
        seen.append(search.offer([(c, "A"), (a, "A"), (b, "B")]))
        seen.append(search.offer([(a, None), (c, None), (b, None)]))

    result = solve(shop, algorithm=probe, seed=7, workers=3)
    assert seen == [shop, 7, 3, {a: {"A": 3}, b: {"A": 5, "B": 6}, c: {"A": 4}}, math.inf, 16]
    assert (result.algorithm, result.objective) == ("probe", 16)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda plan: plan[1:], "exactly once"),
        (lambda plan: [plan[1], *plan[1:]], "exactly once"),
        (lambda plan: [(key, "oven") for key, _ in plan], "may not use machine oven"),
    ],
)
def test_a_malformed_offer_is_refused(spoil, message):
    with pytest.raises(ValueError, match=message):
        solve(busy_shop(), algorithm=lambda search: search.offer(spoil(search.best)))


def test_an_algorithm_that_offers_nothing_leaves_the_constructed_plan():
    assert solve(busy_shop(), algorithm=lambda search: None).schedule == repair(busy_shop()).schedule


def test_a_poor_offer_does_not_replace_the_constructed_plan():
    def job_by_job(search):
        assert search.offer(reversed([(key, max(times)) for key, times in search.choices.items()])) > built

    built = repair(busy_shop()).makespan
    assert solve(busy_shop(), algorithm=job_by_job).makespan == built


def test_the_embedding_example_runs(capsys):
    runpy.run_path(ROOT / "examples/embedding.py")
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "Makespan 7, lower bound 7"
    assert lines[-1] == "After the breakdown: makespan 9, 0 violations"


def test_the_manual_names_the_whole_public_interface():
    manual = (ROOT / "docs/embedding.md").read_text()
    assert [name for name in fjsp_solver.__all__ if f"`{name}" not in manual] == []
