"""From the normalised tree of a YAML file, a JSON file or tables to a shop file with its faults."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

from fjsp_daemon.errors import Fault, InputError, quoted
from fjsp_daemon.formats.shop_file import ShopFile
from fjsp_daemon.formats.shop_model import ShopDocument
from fjsp_daemon.formats.validation.date_order import DateOrder, settle_dates
from fjsp_daemon.formats.validation.locations import Problem, in_order, locate
from fjsp_daemon.formats.validation.model_errors import validate
from fjsp_daemon.formats.validation.places import from_tables, line_words
from fjsp_daemon.formats.validation.salvage import salvage
from fjsp_daemon.formats.validation.tree import KeyPath, Pairs, entries_of, follow, pack_tree, text_of
from fjsp_daemon.formats.values.shifts import parse_days


def checked_shop(name: str, root: Pairs, found: Sequence[Fault], date_order: DateOrder | None) -> ShopFile:
    """`found` are the faults that showed while the tree was made, and `date_order` is the shop's."""
    wrong, waiting = settle_dates(root, date_order)
    content, problems = validate(root, ShopDocument)
    faults = [*found, *(locate(name, root, problem) for problem in wrong)]
    # Such a file waits whole for the setting, like one that names something unknown.
    faults += [replace(locate(name, root, problem), unknown_name=True, entry=None) for problem in waiting]
    dates = {problem.path for problem in waiting}
    cells = {fault.line for fault in found} if from_tables(root) else set()
    others = [each for each in problems if each.path[:-1] not in dates] if dates else problems
    located = (locate(name, root, problem) for problem in (*others, *_duplicates(root)))
    faults += [fault for fault in located if fault.line not in cells]
    listed = len(entries_of(root, "jobs")) + len(entries_of(root, "job_rows"))
    lost: frozenset[str] = frozenset()
    written = None
    if content is None:
        written = pack_tree(root)
        content, lost = salvage(root, problems)
        if content is None:
            raise InputError(in_order(faults))
    if content.job_count not in (None, listed):
        cause = f"it is {content.job_count:,}, but the file lists {listed:,}"
        mend = "If the file was cut off, send it again in full. If not, correct the count."
        faults.append(locate(name, root, Problem(("job_count",), cause, mend)))
    warnings = tuple(str(locate(name, root, problem)) for problem in _ambiguities(content))
    return ShopFile(
        name, content, pack_tree(root), warnings, faults=tuple(faults), lost_names=lost, written=written
    )


def _duplicates(root: Pairs) -> Iterator[Problem]:
    """From the tree, so that they are found among faulty entries too."""
    for section in ("calendars", "machines", "resources", "jobs", "job_rows", "downtime"):
        yield from _repeats(
            root, (section,), [text_of(each, "id") for each in entries_of(root, section)], "id"
        )
    for index, job in enumerate(entries_of(root, "jobs")):
        ids = [text_of(step, "id") or str(at) for at, step in enumerate(entries_of(job, "operations"), 1)]
        yield from _repeats(root, ("jobs", index, "operations"), ids, "id")
    for section in ("pins", "progress"):
        keys = [(text_of(each, "job"), text_of(each, "operation")) for each in entries_of(root, section)]
        yield from _repeats(root, (section,), [key if all(key) else None for key in keys], "entry")


def _repeats(root: Pairs, path: KeyPath, keys: Sequence[Hashable], what: str) -> Iterator[Problem]:
    first: dict[Hashable, int] = {}
    for index, key in enumerate(keys):
        if key is not None and first.setdefault(key, index) != index:
            *_, earlier = follow(root, (*path, first[key]))
            cause = f"duplicate {what}: it is also given {line_words(root, earlier.line)}"
            yield Problem((*path, index), cause, "Keep one of them, or tell them apart.")


def _ambiguities(content: ShopDocument) -> Iterator[Problem]:
    """What has one reading, but may have been meant another way. Each kind is named once."""
    for index, calendar in enumerate(content.calendars):
        days = [day for key in calendar.hours or () for day in set(parse_days(key))]
        if len(days) > len(set(days)):
            cause = "a day is listed more than once, and is open for all its shifts"
            yield Problem(("calendars", index, "hours"), cause, "To give it other hours, list it only once.")
            break
    for index, job in enumerate(content.jobs):
        for position, step in enumerate(job.operations):
            if isinstance(step.machines, dict) and not step.fills_blanks and None in step.machines.values():
                blank = next(machine for machine, time in step.machines.items() if time is None)
                cause = f"machines without a time, such as {quoted(blank)}, are not used"
                mend = "If they can do the work, give them a time."
                yield Problem(("jobs", index, "operations", position), cause, mend)
                return
