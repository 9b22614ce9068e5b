"""Undoing the changes of order that a plan does not need."""

from fjsp_solver.engine.arrays import NEVER, Cost, Flag, Problem, Ticks
from fjsp_solver.engine.cost import better, cost_of
from fjsp_solver.engine.graph import Graph, update_heads, update_tails
from fjsp_solver.engine.jit import entry, kernel, signed
from fjsp_solver.tabu.moves import may_depend
from fjsp_solver.tabu.relinking import move_operation


@entry
def restore_order(problem: Problem, graph: Graph, turns: Ticks, target: Cost, halt: Flag) -> None:
    """Swaps neighbours that are out of turn for as long as the cost stays within the target.

    Operations whose turn is NEVER have none; they are passed over.
    """
    swapped = True
    while swapped:
        swapped = False
        for rank in range(len(turns)):
            if halt[0]:
                return
            swapped |= step_back(problem, graph, turns, target, signed(graph.order[rank]))


@kernel
def step_back(problem: Problem, graph: Graph, turns: Ticks, target: Cost, operation: int) -> bool:
    """Moves an operation behind the next one on its machine that has a turn, if that turn is earlier."""
    node, count = graph.nodes[operation], len(turns)
    passed = signed(node.machine_successor)
    while passed < count and turns[passed] == NEVER and not may_depend(graph.nodes[passed], node):
        passed = signed(graph.nodes[passed].machine_successor)
    if (
        passed >= count
        or not turns[passed] < turns[operation] < NEVER
        or may_depend(graph.nodes[passed], node)
    ):
        return False
    option, before = signed(node.option), signed(node.machine_predecessor)
    first, last = move_operation(problem, graph, operation, option, passed)
    update_heads(problem, graph, first)
    kept = not better(target, cost_of(problem, graph))
    if not kept:
        first, undone = move_operation(problem, graph, operation, option, before)
        last = max(last, undone)
        update_heads(problem, graph, first)
    update_tails(problem, graph, last)
    return kept
