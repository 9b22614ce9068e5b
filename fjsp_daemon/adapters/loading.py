"""A shop from files named on the command line, of which adapters claim some."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fjsp_daemon.adapters.adapter import Adapter
from fjsp_daemon.adapters.messages import Export, Limits
from fjsp_daemon.adapters.result import Result, run_adapter
from fjsp_daemon.errors import InputError, refusal
from fjsp_daemon.formats.encoding import read_bytes
from fjsp_daemon.ledger import IncomingFile, Ledger
from fjsp_daemon.ledger.loading import load_ledger
from fjsp_daemon.shop_state import ShopState
from fjsp_daemon.time.zones import host_zone

_EXCEL_LOCK = "~$"


def load_adapted(
    paths: Sequence[Path],
    adapters: Sequence[Adapter],
    limits: Limits,
    *,
    legacy_encoding: str,
    whole: bool = False,
) -> tuple[Ledger, ShopState]:
    """Like `load_ledger`. An adapter's result applies in the place of the last of its exports."""
    chosen = {adapter: _newest_matches(adapter, paths) for adapter in adapters if adapter.sources}
    claimed = {path for path in paths if any(adapter.claims(path.name) for adapter in chosen)}

    def load(zone: str) -> tuple[Ledger, ShopState, bool]:
        files, results = list[Path | IncomingFile](), list[Result]()
        for path in dict.fromkeys(paths):
            for adapter, exports in chosen.items():
                if path == max(filter(None, exports), key=paths.index, default=None):
                    read = {each: Export(str(each), read_bytes(each)) for each in set(exports) if each}
                    given = [read[each] if each else None for each in exports]
                    results.append(
                        run_adapter(adapter, given, zone=zone, legacy_encoding=legacy_encoding, limits=limits)
                    )
                    files.append(results[-1].incoming(None))
            files += [] if path in claimed else [path]

        def traced(error: InputError) -> InputError:
            for result in results:
                error = result.traced(error)
            return error

        ledger, state = load_ledger(files, legacy_encoding=legacy_encoding, whole=whole, reworded=traced)
        return ledger, state, any(result.converted.uses_zone for result in results)

    assumed = host_zone() or "UTC"
    ledger, state, uses_zone = load(assumed)
    if uses_zone and state.timescale.timezone not in (None, assumed):
        ledger, state, _ = load(state.timescale.timezone or assumed)
    read = {path for exports in chosen.values() for path in exports}
    notes = [
        f"{path} was not read, since a newer file matches the same source."
        for path in paths
        if path in claimed - read and not path.name.startswith(_EXCEL_LOCK)
    ]
    notes += [
        f"{adapter.path} was not run: no file matches its sources."
        for adapter in chosen
        if not chosen[adapter]
    ]
    return ledger, replace(state, warnings=(*state.warnings, *notes))


def _newest_matches(adapter: Adapter, paths: Sequence[Path]) -> list[Path | None]:
    """One for each source, or none at all. Of two with the same time, the one named later is the newer."""
    paths = [path for path in paths if not path.name.startswith(_EXCEL_LOCK)]
    if not any(adapter.claims(path.name) for path in paths):
        return []
    if lacking := adapter.lacking(path.name for path in paths):
        raise refusal(
            str(adapter.path), None, f"no file matches {' or '.join(lacking)}", "Name all its exports."
        )

    def modified(path: Path) -> float:
        """One that is not there is chosen, since reading it will say what is wrong."""
        return path.stat().st_mtime_ns if path.exists() else float("inf")

    known = sorted(paths, key=modified)[::-1]
    return [None if at is None else known[at] for at in adapter.chosen([path.name for path in known])]
