"""Which source lacks the column that DuckDB could not find, and whether it may."""

import re
from collections.abc import Sequence

from fjsp_daemon.adapters.messages import Query
from fjsp_daemon.adapters.sources.source import Source, listed, loose
from fjsp_daemon.adapters.sql.lineage import UnknownName
from fjsp_daemon.adapters.sql.syntax import quoted_words
from fjsp_daemon.errors import Fault, InputError, quoted
from fjsp_daemon.formats.suggestions import did_you_mean

_NO_SUCH_COLUMN = re.compile("not found|does not have a column|does not exist|before it is defined")


def names_not_found(message: str) -> set[str]:
    """Loosely spelt. There are none if DuckDB's message is of something else."""
    words = quoted_words(message.partition("Candidate")[0])
    return set(map(loose, words)) if _NO_SUCH_COLUMN.search(message) else set()


def add_lacking_column(
    sources: Sequence[Source], unknown: Sequence[UnknownName], query: Query, message: str
) -> int | None:
    """JSON and XML leave out empty fields, so they gain the column. Any other export is at fault.

    Returns the number of the source that has changed. Raises InputError.
    """
    words = names_not_found(message)
    for name, numbers in unknown:
        if not numbers or words.isdisjoint(map(loose, (name, *name.split(".")))):
            continue
        candidates = sorted((sources[number] for number in numbers), key=lambda each: bool(each.numbers))
        if any(source.position(name) is not None for source in candidates):
            return None
        alike = [each for each in candidates if did_you_mean(name, each.headings)]
        source = (alike or [each for each in candidates if each.nested] or candidates)[0]
        if not source.nested:
            if "Referenced table" in message:
                return None
            raise InputError([_fault(source, candidates, name, query)])
        if source.numbers:
            cause = f"no record has the field {quoted(name)}, which {query.name!r} reads as empty"
            source.warnings.append(
                str(Fault(source.export, None, cause, did_you_mean(name, source.headings)))
            )
        source.add_empty_column(name)
        return next(number for number in numbers if sources[number] is source)
    return None


def _fault(source: Source, candidates: Sequence[Source], name: str, query: Query) -> Fault:
    exports = dict.fromkeys(each.export for each in candidates if each.export != source.export)
    others = "".join(f", nor has {export}" for export in exports)
    cause = f"it has no column {quoted(name)}{others}, which {query.name!r} in {query.file} reads"
    mend = did_you_mean(name, source.headings) or f"Its columns are {listed(source.headings)}."
    return Fault(source.export, None, cause, mend, where=source.sheet)
