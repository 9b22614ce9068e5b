"""Random walks over every move that the neighbourhoods weigh, on the critical path or off it."""

import graphlib
import math
from itertools import pairwise

import numpy as np
import pytest

from fjsp_solver import precompile
from fjsp_solver.engine.cost import cost_of
from fjsp_solver.engine.decoding import time_plan
from fjsp_solver.engine.graph import new_graph, update_heads, update_tails
from fjsp_solver.problem.preparation import prepare
from fjsp_solver.search.tabu import moves
from fjsp_solver.search.tabu.apply_move import move_operation
from fjsp_solver.search.tabu.critical_path import last_to_end, trace_path
from fjsp_solver.search.tabu.tabu_lists import forbid_undoing, new_lists
from fjsp_solver.search.tabu.tabu_search import choose_focus
from tests.support.kernel import busy_shop, random_chromosome
from tests.support.shops import ALL_RULES, random_shop
from tests.support.ticks import Lookup

RULES = {
    "zero durations": {"zero"},
    "lags": {"zero", "lag", "release"},
    "assembly": {"zero", "lag", "after"},
    "setups": {"zero", "after", "setups"},
    "calendars": {"zero", "calendars", "downtime", "uninterruptible"},
    "everything": ALL_RULES,
}
COMPARED = ["start", "end", "ready", "tail", "job_tail", "setup", "machine_predecessor", "machine_successor"]


@pytest.fixture
def offered(monkeypatch):
    """Lists (operation, option, node before) for each gap that is weighed, since any of them could win."""
    precompile()
    found, try_gap = [], moves.try_gap

    def listing(problem, graph, operation, option, gap):
        found.append((int(operation), int(option), int(gap[0])))
        return try_gap(problem, graph, operation, option, gap)

    monkeypatch.setattr(moves, "try_gap", listing)
    monkeypatch.setattr(moves, "offer", lambda *_: None)
    return found


class Walk:
    def __init__(self, shop, seed):
        prepared, lookup = prepare(shop), Lookup(shop)
        self.problem, self.graph, self.count = prepared.problem, prepared.decoder.graph, len(prepared.numbers)
        self.rng, self.lists, numbers = (
            np.random.default_rng(seed),
            new_lists(self.problem),
            prepared.numbers,
        )
        self.job_arcs = [
            (numbers[earlier], number)
            for key, number in numbers.items()
            for earlier in lookup.awaited(key)
            if earlier in numbers
        ]
        state = self.lists.states[0]
        state.threshold, state.aspiration, state.max_reassigned = math.inf, -math.inf, self.count
        time_plan(self.problem, self.graph, *random_chromosome(self.problem, self.rng))

    def queues(self):
        """Each begins with its machine's own node."""
        slots = zip(self.problem.machines["first_slot"], self.graph.queue_ends, strict=True)
        return [self.graph.queues[first:end].tolist() for first, end in slots]

    def queues_after(self, operation, option, before):
        queues = [[node for node in queue if node != operation] for queue in self.queues()]
        queue = queues[self.problem.options["machine"][option]]
        queue.insert(queue.index(before) + 1, operation)
        return queues

    def arcs(self, queues):
        return self.job_arcs + [arc for queue in queues for arc in pairwise(queue[1:])]

    def weigh_moves(self, operations):
        for operation in operations:
            moves.slide_later(self.problem, self.graph, self.lists, operation, -1, True)
            moves.slide_earlier(self.problem, self.graph, self.lists, operation, -1, True)
            moves.reassign_anywhere(self.problem, self.graph, self.lists, operation)

    def make(self, move):
        first, last = move_operation(self.problem, self.graph, *move)
        update_heads(self.problem, self.graph, first)
        update_tails(self.problem, self.graph, last)

    def assert_equals_full_recomputation(self):
        nodes, count, fresh = self.graph.nodes, self.count, new_graph(self.problem)
        fresh.nodes["deadline"], fresh.nodes["tail"][count:] = nodes["deadline"], nodes["tail"][count:]
        cost = time_plan(self.problem, fresh, self.graph.order.copy(), nodes["option"][:count].copy())
        assert nodes[COMPARED][:count].tolist() == fresh.nodes[COMPARED][:count].tolist()
        assert self.graph.loads.tolist() == fresh.loads.tolist()
        assert cost_of(self.problem, self.graph) == cost


def has_cycle(arcs):
    sorter = graphlib.TopologicalSorter()
    for earlier, later in arcs:
        sorter.add(later, earlier)
    try:
        sorter.prepare()
    except graphlib.CycleError:
        return True
    return False


@pytest.mark.parametrize("rules", RULES.values(), ids=RULES)
def test_no_move_makes_a_cycle_and_incremental_times_equal_a_full_recomputation(offered, rules):
    weighed = 0
    for seed in range(14):
        walk = Walk(random_shop(seed, jobs=5, steps=5, rules=rules), seed)
        for _ in range(8 if walk.count else 0):
            choose_focus(walk.problem, walk.graph, walk.rng, cost_of(walk.problem, walk.graph), 3.0)
            update_tails(walk.problem, walk.graph, walk.count - 1)
            offered.clear()
            walk.weigh_moves(range(walk.count))
            assert [move for move in offered if has_cycle(walk.arcs(walk.queues_after(*move)))] == [], seed
            if not offered:
                break
            weighed += len(offered)
            move = offered[walk.rng.integers(len(offered))]
            expected = walk.queues_after(*move)
            walk.make(move)
            ranks = walk.graph.nodes["rank"].tolist()
            assert walk.queues() == expected
            assert [ranks[operation] for operation in walk.graph.order] == list(range(walk.count))
            assert all(ranks[earlier] < ranks[later] for earlier, later in walk.arcs(expected))
            walk.assert_equals_full_recomputation()
    assert weighed > 500


def test_the_traced_path_is_critical_from_end_to_end():
    for seed in range(10):
        walk = Walk(busy_shop(seed, jobs=5), seed)
        length = trace_path(walk.problem, walk.graph, walk.lists, walk.rng, last_to_end(walk.graph, walk.rng))
        path, nodes = walk.lists.path[:length].tolist()[::-1], walk.graph.nodes
        assert set(pairwise(path)) <= set(walk.arcs(walk.queues()))
        assert nodes["duration"][path].sum() == nodes["end"].max()
        assert set((nodes["start"] + nodes["tail"])[path]) == {nodes["end"].max()}


@pytest.mark.parametrize("same_machine", [True, False])
def test_undoing_a_move_is_tabu_until_it_expires_or_promises_a_new_best(monkeypatch, offered, same_machine):
    walk = Walk(busy_shop(jobs=4), 0)
    nodes, state = walk.graph.nodes, walk.lists.states[0]
    walk.weigh_moves(range(walk.count))
    swaps = [move for move in offered if move[2] == nodes[move[0]].machine_successor]
    move = swaps[0] if same_machine else next(move for move in offered if move[1] != nodes[move[0]].option)
    mover = move[2] if same_machine else move[0]
    option = nodes[mover].option
    forbid_undoing(walk.graph, walk.lists, *move, 5)
    walk.make(move)

    def may_undo(move_count, aspiration):
        state.move_count, state.aspiration, options = move_count, aspiration, []
        monkeypatch.setattr(moves, "offer", lambda *given: options.append(given[3:]))

        if same_machine:
            moves.slide_later(walk.problem, walk.graph, walk.lists, mover, move[0], False)
        else:
            moves.reassign_anywhere(walk.problem, walk.graph, walk.lists, mover)
        return any(offer[:2] == (mover, option) for offer in options)

    assert not may_undo(4, -math.inf)
    assert may_undo(5, -math.inf)
    assert may_undo(4, math.inf)
