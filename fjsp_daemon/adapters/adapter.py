"""An adapter, read from its file and checked."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import lru_cache
from hashlib import sha256
from pathlib import Path

from fjsp_daemon.adapters import sandbox
from fjsp_daemon.adapters.adapter_file import SHOP_FILE_SUFFIXES, AdapterFile
from fjsp_daemon.adapters.messages import Inspection, Limits, Query, SourceOptions
from fjsp_daemon.errors import Fault, InputError, quoted, refusal
from fjsp_daemon.formats.encoding import read_bytes
from fjsp_daemon.formats.tables.table import KINDS
from fjsp_daemon.formats.validation.tree import follow
from fjsp_daemon.formats.yaml.documents import Loaded, load_model
from fjsp_daemon.publish.outbox import JOBS, SCHEDULE
from fjsp_daemon.publish.tables import dated_columns

_OUTPUT_NAME = re.compile(r'(?![.~# ])[^/\\:*?"<>|]{1,60}\.(csv|tsv|txt)', re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Adapter:
    path: Path
    digest: str
    sources: tuple[SourceOptions, ...]
    patterns: tuple[str, ...]
    """For each source."""
    queries: tuple[Query, ...]
    """The tables, and then the checks."""
    outputs: tuple[Query, ...]

    @property
    def name(self) -> str:
        """Of its result among a shop's files. No shop file ends like this."""
        return f"adapter {self.path.name!r}"

    def claims(self, file_name: str) -> bool:
        return any(matches(pattern, file_name) for pattern in self.patterns)

    def chosen(self, newest_first: Sequence[str]) -> list[int | None]:
        """For each source, the position of its export among these names.

        Beside a source `orders_ops*.csv`, that of `orders*.csv` takes such a file only if there is no other.
        """
        positions = []
        for pattern in self.patterns:
            narrower = [
                each for each in self.patterns if matches(pattern, each) and not matches(each, pattern)
            ]
            found = [at for at, name in enumerate(newest_first) if matches(pattern, name)]
            own = (at for at in found if not any(matches(each, newest_first[at]) for each in narrower))
            positions.append(next(own, found[0] if found else None))
        return positions

    def lacking(self, file_names: Iterable[str]) -> list[str]:
        """The patterns of the sources that it needs, which none of these files matches."""
        names = list(file_names)
        needed = (
            each for each, source in zip(self.patterns, self.sources, strict=True) if not source.optional
        )
        return [each for each in dict.fromkeys(needed) if not any(matches(each, name) for name in names)]


def is_result(name: str) -> bool:
    """Whether one of a shop's files is what an adapter gave."""
    return name.startswith("adapter ") and name.endswith(("'", '"'))


def matches(pattern: str, file_name: str) -> bool:
    pattern, name = (unicodedata.normalize("NFC", text).casefold() for text in (pattern, file_name))
    return not name.endswith(SHOP_FILE_SUFFIXES) and (name == pattern or fnmatchcase(name, pattern))


def load_adapters(paths: Sequence[Path]) -> tuple[Adapter, ...]:
    """Raises InputError with all the faults of the first that has any."""
    adapters = tuple(
        _adapter(path, read_bytes(path)) for path in {each.resolve(): each for each in paths}.values()
    )
    names, outputs = set[str](), set[str]()
    for adapter in adapters:
        if adapter.name in names:
            raise refusal(
                str(adapter.path), None, "another adapter's file has this name", "Rename one of them."
            )
        names.add(adapter.name)
        for query in adapter.outputs:
            if query.name.casefold() in outputs:
                raise InputError([query.fault("another output has this name", "Rename one of them.")])
            outputs.add(query.name.casefold())
    return adapters


@lru_cache(maxsize=32)
def _adapter(path: Path, data: bytes) -> Adapter:
    adapter = parse_adapter(path, data)
    sources = [source.name for source in adapter.sources]
    sandbox.run(Inspection(sources, (*adapter.queries, *adapter.outputs), dated_columns()), Limits())
    return adapter


def parse_adapter(path: Path, data: bytes) -> Adapter:
    """Checks all but the SQL."""
    loaded = load_model(str(path), data, AdapterFile)
    if faults := list(_faults(loaded)):
        raise InputError(faults)
    file = loaded.value

    def line(*keys: str) -> int:
        return list(follow(loaded.root, keys))[-1].line

    tables = [
        Query(
            "table", name.lower() if name.lower() in KINDS else name, sql, loaded.name, line("tables", name)
        )
        for name, sql in file.tables.items()
    ]
    checks = [
        Query("warning" if check.warn else "check", name, check.sql, loaded.name, line("checks", name))
        for name, check in file.checks.items()
    ]
    return Adapter(
        path=path,
        digest=sha256(data).hexdigest(),
        sources=tuple(
            SourceOptions(name, **each.model_dump(exclude={"file"})) for name, each in file.sources.items()
        ),
        patterns=tuple(source.file for source in file.sources.values()),
        queries=(*tables, *checks),
        outputs=tuple(
            Query("output", name, sql, loaded.name, line("outputs", name), tuple(tables))
            for name, sql in file.outputs.items()
        ),
    )


def _faults(loaded: Loaded[AdapterFile]) -> Iterator[Fault]:
    file = loaded.value
    if file.sources or file.checks or not file.outputs or file.tables:
        if not file.sources:
            yield loaded.fault(
                (), "it has no 'sources'", "Name the exports that it reads. `fjsp adapter` drafts them."
            )
        if not file.tables:
            yield loaded.fault(
                (), "it has no 'tables'", "Give a query for 'operations', or for another table."
            )
    for section, names in (("sources", file.sources), ("tables", file.tables)):
        seen = set()
        for name in names:
            if name.lower() in seen:
                yield loaded.fault((section, name), "two names differ only in letter case", "Rename one.")
            seen.add(name.lower())
    for name in file.outputs:
        if not (_OUTPUT_NAME.fullmatch(name) and name.isprintable()):
            mend = "Give a plain name that ends in .csv, .tsv or .txt, without a folder."
            yield loaded.fault(("outputs", name), f"{quoted(name)} cannot name an output", mend)
        elif name.casefold() in (SCHEDULE, JOBS):
            yield loaded.fault(
                ("outputs", name), "each plan has a file of this name already", "Choose another."
            )
