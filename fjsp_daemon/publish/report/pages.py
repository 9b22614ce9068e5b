"""Fills the templates."""

from collections.abc import Mapping
from functools import cache
from hashlib import sha256

from fjsp_daemon.plan import Plan
from fjsp_daemon.publish.analysis.summary import analyse
from fjsp_daemon.publish.claims import claim
from fjsp_daemon.publish.rejections import Failures, Rejections
from fjsp_daemon.publish.report import assets
from fjsp_daemon.publish.report.banner import Alert, failure_alerts, plan_alerts, rejection_alerts
from fjsp_daemon.publish.report.chart_data import chart_data
from fjsp_daemon.publish.report.index_entry import IndexEntry
from fjsp_daemon.publish.report.key_figures import key_figures
from fjsp_daemon.publish.report.time_text import real_time_text, reason_text

_STYLES = {
    "report": ("base", "head", "gantt", "report", "print"),
    "unplanned": ("base", "head"),
    "index": ("base", "head", "index"),
}
_PANELS = (
    "widgets",
    "chart",
    "at_a_glance",
    "dispatch",
    "late_causes",
    "late_jobs",
    "at_risk",
    "changes",
    "bottleneck",
    "search",
)
_REPORT_SCRIPTS = (
    *assets.GANTT_SCRIPTS,
    "view_state",
    "gantt/zoom",
    *(f"panels/{name}" for name in _PANELS),
    "report",
)
# Users' text cannot hold these: `<` is always escaped. The bundle is put in as bytes, sparing copies.
_PLOTLY_SLOT = b"<plotly>"
_STAMP_SLOT = b"<stamp>"


def report_page(plan: Plan, rejections: Rejections, failures: Failures | None = None) -> bytes:
    analysis = analyse(plan)
    alerts = failure_alerts(failures or {}) + rejection_alerts(rejections) + plan_alerts(plan)
    card = IndexEntry(
        shop=plan.shop,
        revision=plan.revision,
        final=plan.final,
        planned=real_time_text(plan.timescale, plan.planned_at),
        figures=key_figures(plan, analysis),
        proven=claim(plan, analysis.outcome),
    )
    data = assets.json_script(chart_data(plan, analysis))
    script = assets.scripts(*_REPORT_SCRIPTS)
    page = _shop_page("report", card, alerts, why=reason_text(plan.causes), data=data, script=script)
    return page.replace(_PLOTLY_SLOT, assets.plotly_bundle(), 1)


def unplanned_page(shop: str, rejections: Rejections, failures: Failures | None = None) -> bytes:
    """Stands in for the report until the shop has a plan."""
    return _shop_page(
        "unplanned", IndexEntry(shop=shop), failure_alerts(failures or {}) + rejection_alerts(rejections)
    )


def index_page(shops: Mapping[str, IndexEntry]) -> bytes:
    """Takes the cards by the names of their folders."""
    return _page("index", shops=sorted(shops.items(), key=lambda shop: shop[0].casefold()))


def warm_up() -> None:
    """Loads now what the first plan would otherwise wait for."""
    assets.plotly_bundle()
    for template in assets.environment().list_templates():
        assets.environment().get_template(template)
    _build("report")


def _shop_page(kind: str, card: IndexEntry, alerts: list[Alert], **content: object) -> bytes:
    card.alerts = [(alert.tone, alert.title) for alert in alerts]
    return _page(kind, card=card, card_json=assets.json_script(card.model_dump()), alerts=alerts, **content)


def _page(kind: str, **content: object) -> bytes:
    template = assets.environment().get_template(f"{kind}.html")
    style, live = assets.styles(*_STYLES[kind]), assets.scripts("base/live")
    page = template.render(build=_build(kind), style=style, live=live, **content).encode(errors="replace")
    return page.replace(_STAMP_SLOT, _digest(page).encode(), 1)


@cache
def _build(kind: str) -> str:
    """Tells an open page whether its own code can show the new content, or it has to reload."""
    code = assets.styles(*_STYLES[kind]) + assets.scripts("base/live", *_REPORT_SCRIPTS)
    return f"{kind}-{_digest(code.encode())}"


def _digest(data: bytes) -> str:
    return sha256(data).hexdigest()[:16]
