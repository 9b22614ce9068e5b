"""The shop that a command's files and adapters add up to."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from fjsp_daemon.atomic_files import write_atomically
from fjsp_daemon.config import Config
from fjsp_daemon.ledger import Ledger
from fjsp_daemon.ledger.loading import load_ledger
from fjsp_daemon.plan import Plan
from fjsp_daemon.shop_state import ShopState
from fjsp_daemon.wording import describe_error

if TYPE_CHECKING:
    from fjsp_daemon.adapters.messages import Query


class LoadedShop(NamedTuple):
    ledger: Ledger
    state: ShopState
    outputs: Sequence["Query"] = ()


def load_shop(files: Sequence[Path], config: Config, *, whole: bool = False) -> LoadedShop:
    if not config.adapters:
        return LoadedShop(*load_ledger(files, legacy_encoding=config.legacy_encoding, whole=whole))
    from fjsp_daemon.adapters.adapter import load_adapters
    from fjsp_daemon.adapters.loading import load_adapted

    adapters = load_adapters(config.adapters)
    ledger, state = load_adapted(
        files, adapters, config.adapter_limits, legacy_encoding=config.legacy_encoding, whole=whole
    )
    ran = {file.name for file in ledger.files}
    used = (adapter for adapter in adapters if adapter.name in ran or not adapter.sources)
    return LoadedShop(ledger, state, [query for adapter in used for query in adapter.outputs])


def write_outputs(queries: Sequence["Query"], plan: Plan, folder: Path, config: Config) -> list[str]:
    """Returns what went wrong."""
    if not queries:
        return []
    from fjsp_daemon.adapters.outputs import make_outputs

    files, faults = make_outputs(queries, plan, config.csv, config.adapter_limits)
    for name, data in files.items():
        try:
            write_atomically(folder / name, data)
        except OSError as error:
            faults[name] = describe_error(error)
    return [f"could not write {name}: {fault}" for name, fault in faults.items()]
