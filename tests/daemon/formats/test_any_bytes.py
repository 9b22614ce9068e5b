"""Any bytes give a shop or a clear error."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fjsp_daemon.errors import InputError
from fjsp_daemon.ledger import Ledger
from fjsp_daemon.store.stored_ledger import decode_ledger, encode_ledger
from fjsp_solver import MAX_TICKS
from tests.support.shop_files import state_of, times

pytestmark = pytest.mark.long

YAML = (Path(__file__).parents[2] / "fixtures" / "format-1" / "shop.yaml").read_text(encoding="utf-8")
FJS = "2 2 1.5\n2 2 1 5 2 7 1 2 3\n1 1 1 4\n0 1\n2 0\n0 3\n4 0\n"
WORDS = [
    "",
    " ",
    "\n",
    "0",
    "1",
    "2",
    "-1",
    "1e12",
    "1,5",
    "²",
    "null",
    "[]",
    "{}",
    "[[1]]",
    "{a: b}",
    "&a ",
    "*a",
    "<<",
    ":",
    ",",
    "'",
    "---",
    "B",
    "NO",
    "turning",
    "2199-12-31",
    "2026-03-29 02:30",
    "id",
    "machines",
]


@st.composite
def damaged(draw, text):
    tokens = re.findall(r"[\w.:/%-]*[\w%]|\W", text)
    words = [at for at, token in enumerate(tokens) if token.strip()]
    for at in draw(st.lists(st.sampled_from(words), min_size=1, max_size=3)):
        tokens[at] = draw(st.sampled_from(WORDS) | st.sampled_from(tokens) | st.text(max_size=3))
    return "".join(tokens).encode()[: draw(st.none() | st.none() | st.integers(0, len(text)))]


def check(name, data):
    try:
        ledger = Ledger().accept(name, data, 0.0)
    except InputError as error:
        assert error.faults
        for fault in error.faults:
            assert fault.file == name and fault.cause and fault.mend
            assert fault.line is None or 1 <= fault.line <= len(data) + 1
        return
    shop = ledger.state().shop
    machines, jobs = {machine.id for machine in shop.machines}, {job.id for job in shop.jobs}
    assert (len(machines), len(jobs)) == (len(shop.machines), len(shop.jobs))
    for step in (step for job in shop.jobs for step in job.operations):
        assert step.durations and step.durations.keys() <= machines and set(step.after) <= jobs
        assert all(0 <= ticks <= MAX_TICKS for ticks in step.durations.values())
    assert decode_ledger(encode_ledger(ledger)).state() == ledger.state()


@given(
    st.binary() | st.text("0123 \n.,:-[]{}&*!|>'\"#%a").map(str.encode), st.sampled_from(["a.yaml", "a.fjs"])
)
@settings(max_examples=250)
def test_any_bytes(data, name):
    check(name, data)


@given(damaged(YAML))
@settings(max_examples=250)
def test_damaged_yaml(data):
    check("a.yaml", data)


@given(damaged(FJS))
@settings(max_examples=250)
def test_damaged_fjs(data):
    check("a.fjs", data)


OPERATIONS = st.lists(
    st.dictionaries(st.integers(1, 4), st.integers(0, 99), min_size=1), min_size=1, max_size=4
)


@given(st.lists(OPERATIONS, min_size=1, max_size=4), st.randoms(use_true_random=False))
def test_fjs_reads_back_what_was_written_however_it_is_wrapped(routings, random):
    lines = [f"{len(routings)} 4"]
    for routing in routings:
        numbers = [len(routing)]
        for step in routing:
            numbers += [len(step), *(number for pair in step.items() for number in pair)]
        lines.append("".join(f"{number}{random.choice([' ', ' ', chr(9), chr(10)])}" for number in numbers))
    assert times(state_of("\n".join(lines), suffix="fjs")) == {
        (f"J{job}", str(position)): {f"M{machine}": time for machine, time in step.items()}
        for job, routing in enumerate(routings, 1)
        for position, step in enumerate(routing, 1)
    }
