"""Who has had reported work or a reported setup, from the last plan and from whom the report names."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fjsp_daemon.planner.needs import Need, filled, filling
from fjsp_daemon.planner.segments import begun_by, includes
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.reports import key_of, tells_amount
from fjsp_daemon.shop_state import ProgressReport
from fjsp_solver import MAX_TICKS, Segment


@dataclass(frozen=True, slots=True, kw_only=True)
class Handovers:
    """The work went from hand to hand as planned, unless the report has news of who has it."""

    index: ShopIndex
    needs: Sequence[Need]
    report: ProgressReport
    said_at: int
    earlier: ProgressReport | None
    """The report that the last plan allowed for."""
    shown_at: int
    """Until when a plan has shown who has it."""
    now: int

    def segments(self, planned: Sequence[Segment], stood_since: Callable[[Segment], bool]) -> list[Segment]:
        """`planned` begins and ends with the work. `stood_since`: nothing was made after a segment."""
        # One who was to hand it over still does, even if the routing no longer asks for anybody.
        report, pools = self.report, [*self.needs, {*planned[0].resources} - {*planned[-1].resources}]
        operators = [n for n in self.index.operators(report.resources) if any(n in pool for pool in pools)]
        throughout = tuple((Counter(report.resources) - Counter(operators)).elements())
        operators = self._without_relieved(operators)
        segments = [self._with_resources(each, throughout, each.resources) for each in planned]
        if report.status != "done":
            segments[0] = self._beginning(segments, throughout, operators)
        if not operators:
            return segments
        # Whoever has gone home got the work before that.
        seen_at = self.index.presence(operators).last_open(self.said_at)
        seen_at = self.said_at if seen_at < segments[0].start else seen_at
        begun = begun_by(segments, seen_at)
        if includes(begun[-1].resources, operators):
            relieved = any(each.start < self.said_at for each in segments[len(begun) :])
            return begun if relieved and self._is_fresh and stood_since(begun[-1]) else segments
        if self._is_repeated(begun, operators):
            return segments
        return self._taken_over(begun, segments[len(begun) :], (*throughout, *operators), seen_at)

    def _with_resources(self, planned: Segment, throughout: Sequence[str], likely: Sequence[str]) -> Segment:
        """Work that was shown as started has had its people, even if the routing no longer asks for them."""
        shown = planned.resources if self.shown_at > -MAX_TICKS and planned.start < self.now else ()
        needless = Counter(name for name in shown if not any(name in need for need in self.needs))
        named = (Counter(throughout) | needless).elements()
        return planned._replace(resources=filled(self.needs, [*named], likely))

    def _without_relieved(self, operators: Sequence[str]) -> list[str]:
        """A report may list all who have worked on it, also those who have left and fill no need."""
        index, key = self.index, key_of(self.report)
        if len(filling(self.needs, operators)) == len(operators):
            return list(operators)
        seen = {name: index.presence([name]).last_open(self.said_at) for name in operators}
        needed = filling(self.needs, sorted(operators, key=lambda name: -seen[name]))
        return [
            n for n in operators if n in needed or seen[n] == self.said_at or not index.hands_over(key, [n])
        ]

    @property
    def _is_fresh(self) -> bool:
        """Whether it tells how the work stands, and does not only confirm its start once more."""
        return tells_amount(self.report) and not self.report.resources_inherited

    def _is_repeated(self, begun: Sequence[Segment], operators: Sequence[str]) -> bool:
        earlier = self.earlier
        same = earlier and (earlier.reported_at, earlier.resources) == (
            self.report.reported_at,
            self.report.resources,
        )
        if same and self.said_at <= self.shown_at and self.said_at < self.now:
            return True  # The plan has allowed for it, though it may have given the work to others at once.
        if not set(operators) <= {name for each in begun for name in each.resources}:
            return False
        as_before = earlier is None or includes(earlier.resources, operators)
        return self.report.status == "done" or (as_before and not self._is_fresh)

    def _beginning(
        self, segments: Sequence[Segment], throughout: Sequence[str], named: Sequence[str]
    ) -> Segment:
        """Without planned resources that cannot have begun it, so that no work is lost because of a guess."""
        index, first = self.index, segments[0]
        able = dict.fromkeys(name for need in self.needs for name in need)
        there = [name for name in able if index.presence([name]).is_open(first.start)]
        likely = [name for name in first.resources if name in named or self._is_plausible(name, first, there)]
        if tells_amount(self.report):
            likely += [name for name in there if name not in (*named, *likely) and self._is_last_one(name)]
        arrival = index.presence(named).next_open(first.start)
        key = key_of(self.report)
        came_later = (
            arrival is not None and first.start + (index.handover(key) or 1) <= arrival <= self.said_at
        )
        if len(segments) > 1 or (came_later and index.hands_over(key, named)):
            likely += [name for name in there if name not in likely]
        return self._with_resources(first, throughout, likely)

    def _is_plausible(self, name: str, first: Segment, there: Sequence[str]) -> bool:
        index, key = self.index, key_of(self.report)
        if not index.is_gone(name, self.now):
            return name in there or not any(name in need and {*need} & {*there} for need in self.needs)
        keeps_pieces = tells_amount(self.report) and (index.is_tool(name) or self._is_last_one(name))
        return name in there and (index.hands_over(key, [name]) or keeps_pieces)

    def _is_last_one(self, name: str) -> bool:
        """Whether it meets a need for which nobody is left."""
        return any(name in need and all(self.index.is_gone(n, self.now) for n in need) for need in self.needs)

    def _taken_over(
        self, begun: Sequence[Segment], later: Sequence[Segment], named: Sequence[str], seen_at: int
    ) -> list[Segment]:
        *before, current = begun
        resources, operators = filled(self.needs, named, current.resources), self.index.operators(named)
        since = self._since(current, [*(Counter(current.resources) - Counter(resources))], operators, seen_at)
        if since > current.start:
            before.append(current._replace(end=min(current.end, since)))
        if later and not self.index.presence(operators).is_open(later[0].start):
            end = current.end if current.end > seen_at else later[0].start
            return [*before, Segment(since, end, resources), *later]
        return [*before, Segment(since, (later or begun)[-1].end, resources)]

    def _since(self, current: Segment, leaving: Sequence[str], operators: Sequence[str], seen_at: int) -> int:
        """When the named operators got the work. If those before were only a guess, they never had it."""
        theirs, start, earlier = self.index.presence(leaving), current.start, self.earlier
        if current.end <= seen_at:
            return seen_at
        if (left := theirs.last_open(seen_at) + 1) <= start:
            return start
        if left <= seen_at:
            arrival = self.index.presence(operators).next_open(max(left, self.shown_at))
            return seen_at if arrival is None else min(arrival, seen_at)
        known = earlier and {*leaving} & {*earlier.resources} and (earlier.reported_at or start) >= start
        came_later = leaving and theirs.is_open(start) and not self.index.presence(operators).is_open(start)
        return max(start, seen_at) if known or came_later else start
