"""Takes one shop's settled files into its ledger. A file counts only once the store has it."""

import hashlib
import logging
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from fjsp_daemon.errors import REST_ACCEPTED, InputError, PartlyAccepted, Unrecognised, refusal
from fjsp_daemon.formats import MAX_FILE_BYTES
from fjsp_daemon.ledger import IncomingFile, Ledger, describe_change
from fjsp_daemon.ledger.guards.withdrawals import LIMIT_PASSED
from fjsp_daemon.plan import Cause, Plan
from fjsp_daemon.planner import tracker_for
from fjsp_daemon.store.reader import AcceptedVersion, RejectedVersion
from fjsp_daemon.store.stored_ledger import decode_ledger, encode_ledger
from fjsp_daemon.store.writer import Store
from fjsp_daemon.watch.inbox.file_names import kind_of
from fjsp_daemon.watch.inbox.listing import Inbox, InboxFile
from fjsp_daemon.watch.inbox.scanner import Delivery
from fjsp_daemon.wording import describe_cause

log = logging.getLogger(__name__)

MAX_CAUSES = 50
UNREAD = ""
"""The digest of a file whose content was never seen."""

Outcome = tuple[Ledger, dict[str, InputError]]


class Derived(NamedTuple):
    """A file that is not in the inbox, such as an adapter's result. Its maker reports its faults."""

    file: IncomingFile
    origin: str
    """What a plan names as its cause."""
    new: bool
    """Otherwise it is only tried again along with another file."""
    judged: Callable[[InputError | None], None]


class Intake:
    def __init__(self, shop: str, inbox: Inbox, store: Store) -> None:
        self._shop, self._inbox, self._store = shop, inbox, store
        stored = store.ledger(shop)
        self.ledger = Ledger() if stored is None else decode_ledger(stored[0])
        self.causes = () if stored is None else stored[1]
        """Why the shop has changed since its last final plan."""
        self.present: frozenset[str] | None = None
        self._rejected = {file.name: file for file in store.rejected_files(shop)}
        self._delivered: dict[str, tuple[InboxFile, float]] = {}
        """All the shop's files, each with its arrival."""
        self.last_arrival = 0.0
        self._claimed: Callable[[str], bool] = lambda _: False
        self._given_to_adapters: set[str] = set()
        self._unread: dict[str, InboxFile] = {}
        self._refused: dict[str, InboxFile] = {}
        """Where to find the rejected files again."""
        self._passed_over: dict[str, str] = {}
        """The digests of the tables and JSON files that are of something else."""

    @property
    def reasons(self) -> dict[str, str]:
        return {name: file.reason for name, file in self._rejected.items()}

    def queue(self, delivery: Delivery) -> None:
        for file in delivery.files:
            self._unread.pop(file.name, None)
            self._unread[file.name] = file
            if file.name not in self._delivered or self._delivered[file.name][0] != file:
                self.last_arrival = max(time.time(), self.last_arrival + 1e-6)
                self._delivered[file.name] = file, self.last_arrival
        self.present = present = delivery.present
        if present is not None:
            self._delivered = {name: each for name, each in self._delivered.items() if name in present}
            self._unread = {name: file for name, file in self._unread.items() if name in present}
            self._refused = {name: file for name, file in self._refused.items() if name in present}
            self._passed_over = {name: each for name, each in self._passed_over.items() if name in present}

    def try_rejected_again(self) -> None:
        self._unread, self._refused = self._refused | self._unread, {}

    def set_aside(self, claimed: Callable[[str], bool]) -> None:
        """From now on, the files with these names are for `new_claimed_files`."""
        moved = [name for name in self._delivered if claimed(name) or name in self._given_to_adapters]
        self._unread |= {name: self._delivered[name][0] for name in moved}
        self._given_to_adapters = set()
        self._refused = {name: file for name, file in self._refused.items() if not claimed(name)}
        self._claimed = claimed

    def new_claimed_files(self) -> list[tuple[InboxFile, float]]:
        """The claimed files that have been delivered since the last call, in order of arrival."""
        names = set(filter(self._claimed, self._unread))
        self._given_to_adapters = (self._given_to_adapters | names) & self._delivered.keys()
        self._unread = {name: file for name, file in self._unread.items() if name not in names}
        return sorted((self._delivered[name] for name in names), key=lambda each: each[1])

    def take(self, encoding: str, published: Plan | None = None, derived: Sequence[Derived] = ()) -> bool:
        """Whether the shop changed. If this raises, nothing has, and it can be called again."""
        rejected = {n: f for n, f in self._rejected.items() if self.present is None or n in self.present}
        rejected = {name: file for name, file in rejected.items() if not self._claimed(name)}
        drops, read = self._read_queue(rejected)
        if not (drops or any(each.new for each in derived)):
            derived = ()
        waiting = self._waiting_drops(rejected, but={drop.name for drop in drops}) if drops or derived else []
        tracker = tracker_for(published, time.time())
        accept = partial(
            Ledger.accept_all, legacy_encoding=encoding, tracker=tracker, planned=not self.causes
        )
        ledger, errors = _accept(self.ledger, waiting + self._in_order(drops, derived), accept)
        drops = [
            drop for drop in waiting + drops if not self._passes_over(drop, errors.get(drop.name), rejected)
        ]
        accepted = _note_outcomes(drops, errors, rejected)
        taken = [each for each in derived if isinstance(errors.get(each.file.name), PartlyAccepted | None)]
        origins = [file.name for file in accepted] + [each.origin for each in taken]
        accepted += [AcceptedVersion(each.file.name, _digest(each.file.data), time.time()) for each in taken]
        changed = ledger is not self.ledger
        causes = _causes(self.ledger, ledger, origins) if changed else []
        if changed or accepted or rejected != self._rejected:
            unplanned = (*self.causes, *causes)[-MAX_CAUSES:]
            stored = (encode_ledger(ledger), unplanned) if changed else None
            self._store.save_files(self._shop, stored, accepted, list(rejected.values()))
            warnings = [warning for file in accepted for warning in ledger.warnings_of(file.name)]
            self._log(causes, warnings, rejected)
            self.ledger, self.causes, self._rejected = ledger, unplanned, rejected
        files = self._refused | {name: self._unread.pop(name) for name in read}
        self._refused = {name: file for name, file in files.items() if name in rejected}
        for each in derived:
            each.judged(errors.get(each.file.name))
        return changed

    def _in_order(self, drops: list[IncomingFile], derived: Sequence[Derived]) -> list[IncomingFile]:
        """Each derived file goes before the first that was delivered after what it is made of."""
        files = list(drops)
        arrivals = [self._delivered[drop.name][1] for drop in drops]
        for file, *_ in derived:
            arrival = file.arrival or 0.0
            at = next((at for at, other in enumerate(arrivals) if other > arrival), len(files))
            files.insert(at, file)
            arrivals.insert(at, arrival)
        return files

    def _passes_over(
        self, drop: IncomingFile, error: InputError | None, rejected: dict[str, RejectedVersion]
    ) -> bool:
        if not isinstance(error, Unrecognised):
            return False
        rejected.pop(drop.name, None)
        if self._passed_over.get(drop.name) != (digest := _digest(drop.data)):
            self._passed_over[drop.name] = digest
            log.warning("%s: Ignored %s", self._shop, error)
        return True

    def _read_queue(self, rejected: dict[str, RejectedVersion]) -> tuple[list[IncomingFile], list[str]]:
        """The files that say something new, and the names of all that could be read."""
        drops, read, now = [], [], time.time()
        for place, file in enumerate(self._unread.values()):
            if self._claimed(file.name) or kind_of(file.name) == "other":
                continue
            if (data := self._read(file, rejected)) is None:
                continue
            read.append(file.name)
            # Distinct arrivals keep their order for a file that is only accepted later.
            if drop := self._if_changed(file, data, now + place * 1e-6, rejected):
                drops.append(drop)
        return drops, read

    def _read(self, file: InboxFile, rejected: dict[str, RejectedVersion]) -> bytes | None:
        try:
            return self._inbox.read(file, MAX_FILE_BYTES + 1)
        except FileNotFoundError:
            return None
        except OSError as error:
            cause = f"the file cannot be read: {error.strerror or error}"
            reason = str(refusal(file.name, None, cause, "Let the daemon's user read it."))
            rejected[file.name] = RejectedVersion(file.name, UNREAD, 0.0, reason, retryable=False)
            return None

    def _if_changed(
        self, file: InboxFile, data: bytes, now: float, rejected: dict[str, RejectedVersion]
    ) -> IncomingFile | None:
        name, digest, earlier = file.name, _digest(data), rejected.get(file.name)
        if not data.strip():
            return None
        known = earlier is not None and earlier.sha256 == digest
        if digest == self._store.accepted_digest(self._shop, name) and not self.ledger.skipped(name):
            if not (known and earlier and earlier.reason.endswith(REST_ACCEPTED)):
                rejected.pop(name, None)
            return None
        if file.clash is not None:
            cause = f"a loose FJS file is a shop of its own, but the name {file.shop} belongs to {file.clash}"
            reason = str(refusal(name, None, cause, "Rename the file, or put it in that shop's folder."))
            rejected[name] = RejectedVersion(name, digest, 0.0, reason, retryable=False)
            return None
        if earlier is None or not known:
            return IncomingFile(name, data, now)
        if self._refused.get(name) == file:
            return None
        sent_again = name in self._refused or file.signature.ctime_ns / 1e9 > earlier.arrived_at
        if sent_again and not earlier.retryable:
            return IncomingFile(name, data, now)
        # A restart must not make an old file the newest, nor let a cut-off export in that is judged anew.
        return (
            None
            if LIMIT_PASSED in earlier.reason
            else IncomingFile(name, data, earlier.arrived_at, retry=True)
        )

    def _waiting_drops(self, rejected: dict[str, RejectedVersion], but: set[str]) -> list[IncomingFile]:
        """Files that named something unknown, which the new ones may declare."""
        drops = []
        for name, file in self._refused.items():
            earlier = rejected.get(name)
            if name not in but and earlier is not None and earlier.retryable and self._may_gain(earlier):
                data = self._read(file, {})
                if data is not None and _digest(data) == earlier.sha256:
                    drops.append(IncomingFile(name, data, earlier.arrived_at, retry=True))
        return drops

    def _may_gain(self, file: RejectedVersion) -> bool:
        """The ledger remembers only so many files' skipped entries."""
        return not file.reason.endswith(REST_ACCEPTED) or file.name in self.ledger.retained.skipped

    def _log(
        self, causes: Sequence[Cause], warnings: Sequence[str], rejected: Mapping[str, RejectedVersion]
    ) -> None:
        for cause in causes:
            log.info("%s: %s", self._shop, describe_cause(cause))
        for warning in warnings:
            log.warning("%s: %s", self._shop, warning)
        for name, file in rejected.items():
            if file != self._rejected.get(name):
                first, *others = file.reason.splitlines()
                more = f" (and more in rejected/{name}.txt)" if others else ""
                verb = "left out an entry of" if file.reason.endswith(REST_ACCEPTED) else "rejected"
                log.warning("%s: %s %s%s", self._shop, verb, first, more)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _accept(
    ledger: Ledger, drops: Sequence[IncomingFile], accept: Callable[[Ledger, Sequence[IncomingFile]], Outcome]
) -> Outcome:
    """A file that trips a bug of ours is rejected alone, rather than block its shop for good."""
    if not drops:
        return ledger, {}
    try:
        return accept(ledger, drops)
    except Exception as error:
        if len(drops) == 1:
            name = drops[0].name
            log.exception("Failed on %s", name)
            cause = f"fjsp-daemon failed on this file ({type(error).__name__}); its log has the details"
            return ledger, {name: refusal(name, None, cause, "Please report this.")}
    errors: dict[str, InputError] = {}
    for drop in drops:
        ledger, more = _accept(ledger, [drop], accept)
        errors |= more
    return ledger, errors


def _note_outcomes(
    drops: Sequence[IncomingFile], errors: Mapping[str, InputError], rejected: dict[str, RejectedVersion]
) -> list[AcceptedVersion]:
    """Brings `rejected` up to date, and returns the files of which anything new was accepted."""
    accepted = []
    for name, data, arrival, *_ in drops:
        version, earlier = AcceptedVersion(name, _digest(data), arrival or 0.0), rejected.get(name)
        error = errors.get(name)
        if error is None:
            rejected.pop(name, None)
        else:
            rejected[name] = RejectedVersion(*version, str(error), error.retryable)
        if error is None or (isinstance(error, PartlyAccepted) and rejected[name] != earlier):
            accepted.append(version)
    return accepted


def _causes(before: Ledger, after: Ledger, files: Sequence[str]) -> list[Cause]:
    summary = describe_change(before.state(), after.state())
    if len(files) == 1:
        return [Cause(summary=summary, file=files[0])]
    named = (Cause(summary="accepted", file=name) for name in files[1 - MAX_CAUSES :])
    return [Cause(summary=summary), *named]
