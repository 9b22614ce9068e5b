"""The problem that the solver is set: the shop as it stands now, and the plans that went before."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from fjsp_daemon.plan import CarryOver, Experience, Plan
from fjsp_daemon.planner.current_time import steady_now
from fjsp_daemon.planner.previous_plan import PreviousPlan, previous_plan
from fjsp_daemon.planner.promises.experience import gathered, observed_spread
from fjsp_daemon.planner.replanning.freeze import frozen_work
from fjsp_daemon.planner.replanning.setups_under_way import being_set_up
from fjsp_daemon.planner.shop_edits import with_progress
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.missed_reports import added_steps
from fjsp_daemon.planner.tracking.outdated_warnings import without_outdated_warnings
from fjsp_daemon.planner.tracking.past_shifts import with_past_shifts
from fjsp_daemon.planner.tracking.progress import Tracked, track
from fjsp_daemon.planner.tracking.reports import key_of
from fjsp_daemon.planner.tracking.setup_state import setup_states_left, with_paused_setups, with_setup_states
from fjsp_daemon.planner.tracking.stops import Stops, earlier_stops, new_stops, stop_warnings, with_stops
from fjsp_daemon.planner.tracking.withdrawn_work import withdrawn_rows
from fjsp_daemon.planner.tracking.work_left import with_work_left
from fjsp_daemon.shop_state import ProgressReport, ShopState
from fjsp_solver import OperationKey, Schedule, Shop


@dataclass(frozen=True, slots=True, kw_only=True)
class Situation:
    given: ShopState
    """What the files add up to."""
    state: ShopState
    """The same, with the shifts that were worked before now, and only what is left of paused work."""
    shop: Shop
    """With its `now`, its progress and its frozen work."""
    published: PreviousPlan
    final: PreviousPlan
    warnings: tuple[str, ...]
    """About what has happened, the most urgent first."""
    missed: Collection[OperationKey]
    """Done work whose end, if not more, is a guess."""
    in_window: Collection[OperationKey]
    """What `freeze` holds. The solver has other work as frozen only for the sake of a setup."""
    carry_over: CarryOver
    experience: Experience

    @property
    def anticipates_lateness(self) -> bool:
        """Then plans are not judged by their objective on paper."""
        return self.state.anticipates and self.shop.goal == "tardiness"


def assess(
    state: ShopState,
    now: int,
    *,
    published: Plan | Schedule | None = None,
    final: Plan | Schedule | None = None,
) -> Situation:
    """Work out what has started and what is frozen.

    `published` is the last plan that the shop floor saw: tracking, freezing and repair go by it. `final` is
    the last final plan: changes and stability are measured against it. A final plan, or bare rows, given
    as either one stands for both.
    """
    if published is None:
        published = final
    if final is None and (not isinstance(published, Plan) or published.final):
        final = published
    last = previous_plan(published, state, now)
    asked, now = now, steady_now(state, now, last)
    given, stops = state, earlier_stops(state, last, now)
    state, index, tracked = _take_stock(given, stops, last, now)
    if more := new_stops(with_stops(given, stops), state.shop, index, tracked.progress, now):
        stops, guesses = {**stops, **more}, tracked.guesses
        state, index, tracked = _take_stock(given, stops, last, now)
        tracked = tracked._replace(guesses=guesses)
    carry_over = _carry_over(state, index, last, tracked, stops, now)
    shop = with_paused_setups(with_progress(state.shop, tracked.progress, now), index, state.progress)
    shop = with_setup_states(shop, index, carry_over.setup_states)
    last_final = last if final is published else previous_plan(final, state, now)
    setups = list(being_set_up(shop, index, last, tracked.reported_setups, state.hold))
    frozen = frozen_work(shop, index, last, last_final, setups, freeze=state.freeze, hold=state.hold)
    clock_warnings = [_held_clock(state, asked, now)] if now != asked else []
    experience = gathered(state, index, tracked.progress, last, now)
    spread = observed_spread(experience) if state.spread is None else state.spread
    shop = shop if spread is None else replace(shop, spread=spread)
    return Situation(
        given=given,
        state=without_outdated_warnings(state, tracked.progress, now),
        shop=replace(shop, origin=now if state.timescale.dated else 0, frozen=frozen.turns),
        published=last,
        final=last_final,
        warnings=(*clock_warnings, *stop_warnings(stops, index, tracked.progress), *tracked.warnings),
        missed=tracked.missed,
        in_window=frozenset(frozen.in_window),
        carry_over=carry_over,
        experience=experience,
    )


def _take_stock(
    state: ShopState, stops: Stops, last: PreviousPlan, now: int
) -> tuple[ShopState, ShopIndex, Tracked]:
    state = with_work_left(with_stops(state, stops), last, now)
    state = replace(state, shop=with_past_shifts(state.shop, last.plan, now))
    index = ShopIndex(state.shop)
    return state, index, track(state, index, last, now)


def _carry_over(
    state: ShopState, index: ShopIndex, last: PreviousPlan, tracked: Tracked, stops: Stops, now: int
) -> CarryOver:
    assumed = state.tracking == "assumed"
    withdrawn = withdrawn_rows(index, last, now, assumed)
    gone = {row.key for row in withdrawn}
    earlier = last.carry_over
    applied = [*(report for report in earlier.applied_reports if key_of(report) in gone), *state.progress]
    stopped = [*(report for report in earlier.stopped if key_of(report) in gone), *stops.values()]
    guessed = {key_of(guess) for guess in tracked.guesses}
    kept_guesses = (guess for guess in earlier.guesses if key_of(guess) in stops.keys() - guessed)
    return CarryOver(
        stability=state.stability,
        freeze=state.freeze,
        handover=state.shop.handover,
        anticipate=state.anticipates,
        pins=tuple(state.shop.pins),
        applied_reports=tuple(report for report in applied if _is_worth_keeping(report, assumed)),
        withdrawn=withdrawn,
        setup_states=setup_states_left(index, last, withdrawn, tracked.progress),
        guesses=(*tracked.guesses, *kept_guesses),
        paused=tuple(report for report in state.progress if report.part),
        stopped=tuple(stopped),
        missed_ends=tuple(
            key_of(r) for r in state.progress if r.status == "running" and key_of(r) in tracked.missed
        ),
        rework=tracked.rework,
        added_steps=added_steps(state.shop.jobs, last, now),
    )


def _is_worth_keeping(report: ProgressReport, assumed: bool) -> bool:
    """Under reported tracking, only to tell new names from repeated ones."""
    return report.status != "done" and (assumed or bool(report.resources))


def _held_clock(state: ShopState, asked: int, now: int) -> str:
    text = state.timescale.text
    warning = f"The time stays at {text(now)}: going back to {text(asked)} would undo work that has started."
    if state.tracking == "assumed":
        warning += " If the later time was a mistake, set `tracking: reported` for one plan."
    return warning
