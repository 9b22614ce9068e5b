"""The insertion decoder against one that walks every gap tick by tick."""

import numpy as np
import pytest

from fjsp_solver import Shop, verify
from fjsp_solver.engine.arrays import ANY_OPTION
from fjsp_solver.engine.decoding import decode_chain, inserted
from fjsp_solver.problem.preparation import prepare
from fjsp_solver.problem.result import report
from tests.support.kernel import genes, machines_of, random_chromosome
from tests.support.shops import ALL_RULES, STATIC_RULES, random_shop
from tests.support.ticks import Lookup, finish, first_fit, setup_time
from tests.support.tiny import job, on


class SlowDecoder:
    def __init__(self, shop, machines):
        self.lookup, self.machines = Lookup(shop), machines
        self.starts, self.ends, self.queues = {}, {}, {name: [] for name in machines.values()}

    def place(self, key):
        if key in self.ends:
            return
        for awaited in [*map(self.lookup.last_of, self.lookup.steps[key].after), *self.routed_before(key)]:
            self.place(awaited)
        queue = self.queues[self.machines[key]]
        for slot, gap in enumerate(zip([None, *queue], [*queue, None], strict=True)):
            if run := self.fit(key, *gap):
                self.starts[key], self.ends[key] = run
                queue.insert(slot, key)
                return

    def routed_before(self, key):
        return [other for other in self.lookup.awaited(key) if other[0] == key[0]][-1:]

    def fit(self, key, before, after):
        lookup, machine, step = self.lookup, self.lookup.machines[self.machines[key]], self.lookup.steps[key]
        set_up = finish(machine, *lookup.setup(machine, before, key, self.ends))
        start, end = first_fit(machine, step, max(set_up, lookup.job_ready(key, self.ends)))
        if after is None:
            return start, end
        cleared = finish(machine, end, setup_time(machine, step.family, lookup.steps[after].family))
        return (start, end) if start < self.starts[after] and cleared <= self.starts[after] else None


def chromosomes(rules, shops):
    for seed in range(shops):
        shop, rng = random_shop(seed, jobs=6, rules=rules), np.random.default_rng(seed)
        prepared = prepare(shop)
        for _ in range(3 if prepared.numbers else 0):
            yield shop, prepared, *random_chromosome(prepared.problem, rng)


@pytest.mark.parametrize("rules", [(), {"zero", "lag", "after"}, STATIC_RULES], ids=["plain", "arcs", "all"])
def test_any_chromosome_decodes_as_the_slow_decoder_has_it(rules):
    for shop, prepared, chain, choice in chromosomes(rules, 40):
        keys, names = list(prepared.numbers), [machine.id for machine in shop.machines]
        machines = [names[number] for number in machines_of(prepared.problem, choice)]
        slow = SlowDecoder(shop, dict(zip(keys, machines, strict=True)))
        for number in chain:
            slow.place(keys[number])
        cost = decode_chain(prepared.problem, prepared.decoder.graph, chain, choice, False)
        times = prepared.decoder.graph.nodes[["start", "end"]][: len(keys)].tolist()
        assert times == [(slow.starts[key], slow.ends[key]) for key in keys], shop
        figures = slow.lookup.figures(slow.ends)
        assert cost == pytest.approx((0, figures[shop.goal], figures["makespan"])), shop


@pytest.mark.parametrize("rules", [STATIC_RULES, ALL_RULES], ids=["static", "pins and closings"])
def test_a_decoded_chromosome_is_valid_exactly_when_its_cost_says_so(rules):
    verdicts = set()
    for shop, prepared, chain, choice in chromosomes(rules, 40):
        plan = inserted(prepared.problem, prepared.decoder.graph, chain, choice)
        result = report(prepared, prepared.decoder.load(plan), "")
        valid = not verify(shop, result.schedule, released=result.released)
        assert valid == (plan.cost[0] == 0), shop
        verdicts.add(valid)
    assert verdicts == {True, rules is STATIC_RULES}


@pytest.mark.parametrize(("duration", "start"), [(4, 0), (5, 6)])
def test_an_operation_takes_an_earlier_gap_only_if_it_fits(duration, start):
    prepared = prepare(Shop([job("a", on(A=4), on(B=2)), job("b", on(B=duration))]))
    decode_chain(prepared.problem, prepared.decoder.graph, genes(0, 1, 2), genes(0, 1, 2), False)
    assert prepared.decoder.graph.nodes["start"][2] == start


def test_without_a_chosen_machine_an_operation_takes_the_one_where_it_ends_first():
    prepared = prepare(Shop([job("a", on(A=4)), job("b", on(A=1, B=6, C=3))]))
    plan = inserted(prepared.problem, prepared.decoder.graph, genes(0, 1), genes(0, ANY_OPTION))
    assert machines_of(prepared.problem, plan.choice) == [0, 2]
