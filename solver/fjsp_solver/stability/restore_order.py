"""Undoing the changes of order that a plan does not need."""

from fjsp_solver.compilation.jit import entry, kernel, signed
from fjsp_solver.engine.arrays import NEVER, NONE, Cost, Flag, Problem, Ticks
from fjsp_solver.engine.cost import better, cost_of
from fjsp_solver.engine.graph import Graph, update_heads, update_tails
from fjsp_solver.search.tabu.apply_move import move_operation
from fjsp_solver.search.tabu.moves import may_depend


@entry
def restore_order(problem: Problem, graph: Graph, turns: Ticks, target: Cost, tries: int, halt: Flag) -> None:
    """Swaps neighbours that are out of turn for as long as the cost stays within the target.

    Operations whose turn is NEVER have none; they are ignored.
    """
    swapped = True
    while swapped:
        swapped = False
        for rank in range(len(turns)):
            if halt[0] or tries <= 0:
                return
            operation = graph.order[rank]
            passed = next_out_of_turn(graph, turns, operation)
            if passed != NONE:
                swapped |= step_back(problem, graph, target, operation, passed)
                tries -= 1


@kernel
def next_out_of_turn(graph: Graph, turns: Ticks, operation: int) -> int:
    """The next operation on the machine that has a turn, if that turn is earlier and it may be passed."""
    node, later = graph.nodes[operation], signed(graph.nodes[operation].machine_successor)
    while later < len(turns) and turns[operation] < NEVER and not may_depend(graph.nodes[later], node):
        if turns[later] < NEVER:
            return later if turns[later] < turns[operation] else NONE
        later = signed(graph.nodes[later].machine_successor)
    return NONE


@kernel
def step_back(problem: Problem, graph: Graph, target: Cost, operation: int, passed: int) -> bool:
    """Moves an operation behind another on its machine, unless the cost would pass the target."""
    node = graph.nodes[operation]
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
