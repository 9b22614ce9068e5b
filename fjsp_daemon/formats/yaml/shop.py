"""The YAML shop file."""

from collections.abc import Hashable, Iterator, Sequence

from fjsp_daemon.errors import InputError, quoted, refusal
from fjsp_daemon.formats.limits import MAX_OPERATIONS, too_many
from fjsp_daemon.formats.shop_file import ShopFile
from fjsp_daemon.formats.shop_model import ShopDocument
from fjsp_daemon.formats.validation.locations import Problem, in_order, locate
from fjsp_daemon.formats.validation.model_errors import validate
from fjsp_daemon.formats.validation.salvage import salvage
from fjsp_daemon.formats.validation.shapes import Shape, model_shape
from fjsp_daemon.formats.validation.tree import KeyPath, Pairs, entries_of, follow, pack_tree, text_of
from fjsp_daemon.formats.values.shifts import parse_days
from fjsp_daemon.formats.yaml.documents import read_document


def read_yaml_shop(name: str, text: str, shape: Shape | None = None) -> ShopFile:
    """With the `shape` of an earlier release, later keys are ignored as they were then."""
    _refuse_plainly_too_many(name, text)
    document = read_document(name, text, shape or model_shape(ShopDocument))
    root, faults = document.root, list(document.faults)
    if document.foreign and not faults:
        keys = document.warnings[0].removeprefix(f"{name}: ").rpartition(". ")[0]
        cause = f"this is not a shop file ({keys})"
        raise refusal(name, 1, cause, f"Its keys are: {', '.join(ShopDocument.model_fields)}.")
    content, problems = validate(root, ShopDocument)
    faults += [locate(name, root, problem) for problem in (*problems, *_duplicates(root))]
    listed = len(root.get("jobs") or ())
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
    warnings = document.warnings + tuple(
        str(locate(name, root, problem)) for problem in _ambiguities(content)
    )
    packed, unknown = pack_tree(root), document.unknown_keys
    return ShopFile(name, content, packed, warnings, document.empty, tuple(faults), lost, unknown, written)


def _refuse_plainly_too_many(name: str, text: str) -> None:
    """Each operation has this key, and counting it is quick. The exact count comes with the whole shop."""
    if text.count("machines:") > MAX_OPERATIONS + 1:
        raise too_many(name, MAX_OPERATIONS, "operations")


def _duplicates(root: Pairs) -> Iterator[Problem]:
    """From the tree, so that they are found among faulty entries too."""
    for section in ("calendars", "machines", "resources", "jobs", "downtime"):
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
            cause = f"duplicate {what}: it is also given on line {earlier.line}"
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
