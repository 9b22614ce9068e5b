"""The daemon's figures, as a file for the Prometheus node exporter's textfile collector."""

import time
from collections.abc import Callable, Mapping, Sequence

from prometheus_client import CollectorRegistry, Counter, Gauge, disable_created_metrics, generate_latest

from fjsp_daemon.plan import Plan
from fjsp_daemon.watch.shop.thread import ShopStatus

SHOP_GAUGES: dict[str, tuple[str, Callable[[ShopStatus], float]]] = {
    "rejected_files": ("Files in the inbox that stand rejected.", lambda status: status.rejected),
    "planning": ("1 while a final plan is still to come.", lambda status: status.planning),
    "failing": ("1 while storing, planning or publishing fails.", lambda status: status.failing),
}
PLAN_GAUGES: dict[str, tuple[str, Callable[[Plan], float]]] = {
    "revision": ("Of the latest plan.", lambda plan: plan.revision),
    "final": ("1 if the latest plan is final.", lambda plan: plan.final),
    "timestamp_seconds": ("When the latest plan was made.", lambda plan: plan.planned_at),
    "search_seconds": ("How long its search took.", lambda plan: plan.search_seconds),
    "operations": ("Operations in it.", lambda plan: len(plan.operations)),
    "blocked_operations": (
        "Operations that cannot be placed.",
        lambda plan: sum(row.status == "blocked" for row in plan.operations),
    ),
    "changes": ("Operations that differ from the final plan before.", lambda plan: len(plan.changes)),
    "warnings": ("Warnings on its report.", lambda plan: len(plan.warnings)),
    "makespan": ("In the shop's unit.", lambda plan: plan.timescale.length(plan.makespan)),
    "lower_bound": ("Of the makespan.", lambda plan: plan.timescale.length(plan.lower_bound)),
    "weighted_tardiness": (
        "In the shop's unit.",
        lambda plan: plan.timescale.length(plan.weighted_tardiness),
    ),
}


def metrics_text(shops: Sequence[ShopStatus], up: Mapping[str, bool]) -> bytes:
    # The counter is made anew for each file, so its age would mislead.
    disable_created_metrics()  # type: ignore[no-untyped-call]
    registry = CollectorRegistry()
    Gauge("fjsp_heartbeat_timestamp_seconds", "When this was written.", registry=registry).set(time.time())
    for folder, usable in up.items():
        Gauge(f"fjsp_{folder}_up", f"1 if the {folder} can be used.", registry=registry).set(usable)
    plans = Counter("fjsp_plans", "Plans made since the daemon started.", ["shop"], registry=registry)
    for status in shops:
        plans.labels(status.shop).inc(status.plans_made)
    for name, (meaning, of_shop) in SHOP_GAUGES.items():
        gauge = Gauge(f"fjsp_{name}", meaning, ["shop"], registry=registry)
        for status in shops:
            gauge.labels(status.shop).set(of_shop(status))
    for name, (meaning, of_plan) in PLAN_GAUGES.items():
        gauge = Gauge(f"fjsp_plan_{name}", meaning, ["shop"], registry=registry)
        for status in shops:
            if status.plan is not None:
                gauge.labels(status.shop).set(of_plan(status.plan))
    return generate_latest(registry)
