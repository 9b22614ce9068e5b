"""Has a workbook read by a process of its own.

calamine sets aside memory for every cell up to the farthest, and ends its process if it gets none.
"""

import json
import subprocess
import sys
from pathlib import Path

from fjsp_daemon.errors import refusal
from fjsp_daemon.formats import limits
from fjsp_daemon.formats.tables.cells import NO_STORED_VALUE, Merge, Sheet
from fjsp_daemon.formats.tables.workbooks.refusals import DAMAGED, TOO_LARGE, Limits

# By its own short name, the package loads without the rest of the daemon, in a tenth of the time.
_PROGRAM = "import sys; sys.path.append(sys.argv[1]); from workbooks.process import main; main(sys.argv[2:])"
_LIMITS = Limits(
    cells=limits.MAX_CELLS,
    characters=limits.MAX_FILE_BYTES,
    unpacked_bytes=limits.MAX_UNPACKED_BYTES,
    memory=limits.MAX_WORKBOOK_MEMORY,
    seconds=limits.MAX_WORKBOOK_SECONDS,
)


def read_workbook(name: str, data: bytes) -> list[Sheet]:
    command = [sys.executable, "-P", "-c", _PROGRAM, str(Path(__file__).parent), *map(str, _LIMITS)]
    try:
        # In its own session, so that a Ctrl-C meant for the daemon does not pass for a fault of the file.
        done = subprocess.run(
            command, input=data, capture_output=True, timeout=5 * _LIMITS.seconds, start_new_session=True
        )
    except subprocess.TimeoutExpired as error:
        raise refusal(name, None, *TOO_LARGE) from error
    if done.returncode == 1:
        raise OSError(f"cannot start the reader of workbooks: {done.stderr.decode(errors='replace')[-300:]}")
    if done.returncode:
        exhausted = b"memory allocation" in done.stderr or not done.stderr
        raise refusal(name, None, *(TOO_LARGE if exhausted else DAMAGED))
    answer = json.loads(done.stdout)
    if "refusal" in answer:
        raise refusal(name, None, *answer["refusal"])
    return [_sheet(**sheet) for sheet in answer["sheets"]]


def _sheet(
    name: str,
    hidden: bool,
    rows: list[list[str]],
    merges: list[list[int]],
    errors: list[tuple[int, int, str]],
    fractions: list[str],
    look_alikes: list[tuple[int, int]],
    shown: list[tuple[int, int, str]],
) -> Sheet:
    texts = {(row, column): text or NO_STORED_VALUE for row, column, text in errors}
    for (row, column), text in texts.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text
    merged = [Merge(*merge) for merge in merges]
    return Sheet(
        name,
        rows,
        range(1, len(rows) + 1),
        merged,
        hidden,
        typed_numbers=fractions,
        look_alikes=look_alikes,
        shown=shown,
    )
