"""The price of machine time that later orders will need. It is lowest now, before they have come."""

from fjsp_solver.compilation.jit import inlined
from fjsp_solver.engine.arrays import Record
from fjsp_solver.search.reinsertion.arrays import Window

PUSHED_WORK = 1.5
"""In mean operations: how much work behind the next one is taken to move with it."""


@inlined
def ticks_at_full_price(ahead: float, horizon: float, discount: float) -> float:
    """What a machine's time up to so far ahead is worth. The discount falls evenly to 0 at the horizon."""
    near = min(ahead, horizon)
    return ahead - discount * near * (1 - 0.5 * near / horizon)


@inlined
def time_price(window: Window, option: int, end_clock: float, ticks: int) -> float:
    state = window.state[0]
    end = end_clock - state.now_clock
    until = ticks_at_full_price(end, state.horizon, state.discount)
    since = ticks_at_full_price(end - state.pace * ticks, state.horizon, state.discount)
    return float(window.time_prices[option] * (until - since))


@inlined
def price_of_insertion(
    window: Window, option: int, end_clock: float, ticks: int, overlap: int, following: Record
) -> float:
    """An estimate. The time by which it overlaps the following work is added where that ends."""
    state, pushed = window.state[0], max(0, min(overlap, ticks))
    if state.horizon == 0:
        return 0.0
    price = time_price(window, option, end_clock - state.pace * pushed, ticks - pushed)
    behind = following.end_clock + PUSHED_WORK * state.mean_duration + state.pace * pushed
    return price + time_price(window, option, behind, pushed)
