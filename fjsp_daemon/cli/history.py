"""`fjsp history`, `fjsp backup` and `fjsp retire`: the commands that work on the daemon's state."""

from collections.abc import Sequence
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fjsp_daemon.cli.failures import BAD_INPUT, fail, refuse_windows
from fjsp_daemon.cli.options import ConfigFile
from fjsp_daemon.wording import describe_cause, figure, one_line

if TYPE_CHECKING:
    from fjsp_daemon.plan import Plan
    from fjsp_daemon.store.reader import PlanRecord, StoreReader

HEADINGS = ("SHOP", "REVISION", "PLANNED", "KIND", "MAKESPAN", "TARDINESS", "CHANGES", "CAUSE")

State = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The daemon's state. Default: $STATE_DIRECTORY.")
]


def history(
    shop: Annotated[str | None, typer.Argument(metavar="[SHOP]", help="Default: every shop.")] = None,
    state: State = None,
    export: Annotated[
        int | None, typer.Option(metavar="REVISION", min=1, max=2**63 - 1, help="Write this plan out again.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", file_okay=False, help="Where to export to.")
    ] = None,
    config_file: ConfigFile = None,
) -> None:
    """List past plans with their causes, or write one out again."""
    from fjsp_daemon.config import load_config
    from fjsp_daemon.publish import publish_plan
    from fjsp_daemon.store.reader import StoreReader

    if (export is None) != (out is None):
        fail(BAD_INPUT, "--export and --out go together")
    config = load_config(config_file)
    with closing(StoreReader(_store_folder(state))) as store:
        shops = _chosen(shop, store.shops())
        if export is None or out is None:
            _print_table([record for name in shops for record in store.history(name)])
            return
        plan = _stored_plan(store, shops, export)
    publish_plan(plan, out, dialect=config.csv)
    print(one_line(f"Revision {export} of {plan.shop}: {out / 'gantt.html'}"))


def backup(
    target: Annotated[Path, typer.Argument(metavar="FILE", dir_okay=False, help="Where the copy goes.")],
    state: State = None,
) -> None:
    """Write a checked copy of the state. The daemon may be running."""
    from fjsp_daemon.store.backup import write_backup

    folder = _store_folder(state)
    if target.resolve().parent == folder.resolve():
        fail(BAD_INPUT, f"{target} lies in the state's own folder. Put the backup somewhere else.")
    write_backup(folder, target)
    print(one_line(f"Backup: {target}"))


def retire(shop: Annotated[str, typer.Argument(metavar="SHOP")], state: State = None) -> None:
    """Forget a shop for good: its files, progress and plans. Stop the daemon first."""
    refuse_windows("retire")
    from fjsp_daemon.store.writer import Store

    with closing(Store(_store_folder(state))) as store:
        _chosen(shop, store.shops())
        store.forget_shop(shop)
    print(one_line(f"Forgot {shop}. Remove its inbox files and its outbox folder before the daemon starts."))


def _store_folder(given: Path | None) -> Path:
    from fjsp_daemon.config import state_folder
    from fjsp_daemon.store.reader import STORE_FILE

    folder = state_folder(given)
    if folder is None or not (folder / STORE_FILE).is_file():
        cause = "--state is needed" if folder is None else f"there is no {STORE_FILE} in {folder}"
        fail(BAD_INPUT, f"{cause}. Unless told otherwise, the daemon keeps its state in OUTBOX/.state.")
    return folder


def _chosen(shop: str | None, known: list[str]) -> list[str]:
    if shop is not None and shop not in known:
        fail(BAD_INPUT, f"there is no shop {shop!r}. The shops are: {', '.join(known) or 'none'}.")
    return known if shop is None else [shop]


def _stored_plan(store: "StoreReader", shops: list[str], revision: int) -> "Plan":
    if len(shops) != 1:
        fail(BAD_INPUT, f"name the shop to export from. The shops are: {', '.join(shops) or 'none'}.")
    plan = store.plan(shops[0], revision)
    if plan is None:
        fail(BAD_INPUT, f"{shops[0]} has no revision {revision}. Leave out --export to list those it has.")
    return plan


def _print_table(records: Sequence["PlanRecord"]) -> None:
    """One line a plan however wide, so that grep finds it whole."""
    if not records:
        print("No plans yet.")
        return
    rows = [HEADINGS, *map(_cells, records)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for *cells, causes in rows:
        print(one_line("  ".join([*map(str.ljust, cells, widths), causes])))


def _cells(record: "PlanRecord") -> tuple[str, ...]:
    return (
        record.shop,
        str(record.revision),
        datetime.fromtimestamp(record.planned_at).astimezone().isoformat(timespec="seconds"),
        "final" if record.final else "interim",
        figure(record.makespan),
        figure(record.weighted_tardiness),
        str(record.changes),
        "; ".join(map(describe_cause, record.causes)),
    )
