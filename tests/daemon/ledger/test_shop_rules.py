"""The keys for capacity, efficiency, setups, branches and overlap, as the kernel gets them."""

import pytest

from fjsp_solver import Machine, Operation
from tests.support.shop_files import drop, jobs, ledger_of, minutes, rejection, restarted, state_of, times

PEOPLE = "resources: [{id: ANN, groups: [turners]}, {id: BOB, groups: [turners]}, {id: DIE}]\n"


def steps(*operations, job="", plant=PEOPLE):
    text = f"jobs: [{{id: A, {job} operations: [{', '.join(operations)}]}}]"
    return restarted(ledger_of(plant, text)).state().shop.jobs[0].operations


def test_a_shop_without_these_keys_has_the_kernels_defaults():
    state = state_of("jobs: [{id: A, quantity: 4, operations: [{machines: {M: 2}, unit_duration: 1}]}]")
    assert state.shop.jobs[0].operations == (Operation("1", {"M": 6000}),)
    assert (state.shop.machines, state.shop.resources) == ((Machine("M"),), ())


@pytest.mark.parametrize(
    ("keys", "capacity", "efficiency"),
    [
        ("capacity: 3, efficiency: 80%", 3, 0.8),
        ("Capacity: Unlimited, efficiency: 0.8", None, 0.8),
        ("capacity: 300.0, efficiency: '112,5 %'", 300, 1.125),
        ("capacity: , efficiency: 2", 1, 2),
    ],
)
def test_capacity_and_efficiency(keys, capacity, efficiency):
    state = state_of(f"machines: [{{id: M, name: Old lathe, {keys}}}]\n" + jobs("A", time=10))
    assert state.shop.machines == (Machine("M", capacity=capacity, efficiency=efficiency),)
    assert (state.names, times(state)) == ({"M": "Old lathe"}, {("A", "1"): {"M": 10}})


@pytest.mark.parametrize(
    ("written", "units"),
    [
        ("DIE", ("DIE",)),
        ("[turners, turners]", ("turners", "turners")),
        ("{turners: 2, DIE}", ("turners", "turners", "DIE")),
        ("[DIE, {turners: 2}]", ("DIE", "turners", "turners")),
        ("{turners: 0}", ()),
        ("[]", ()),
    ],
)
def test_needs_are_a_list_or_counts(written, units):
    (step,) = steps(f"{{machines: {{M: 1}}, needs: {written}, setup_needs: {written}}}")
    (machine,) = state_of(
        PEOPLE + f"machines: [{{id: M, needs: {written}, setup_needs: {written}}}]"
    ).shop.machines
    assert step.needs == step.setup_needs == machine.needs == machine.setup_needs == units


def test_a_machines_own_keys_beat_the_operations():
    (step,) = steps(
        "{duration: 2, unit_duration: 3, setup: 30, quantity: 10, machines: "
        "{A: , B: 7, C: {unit_duration: 1}, D: {duration: 20, setup: 0}, E: {by: {ANN: 5, turners: 9}}}}",
        job="quantity: 99,",
    )
    assert step.durations == {"A": 32_000, "B": 37_000, "C": 12_000, "D": 50_000, "E": 35_000}
    assert step.setup == {"A": 30_000, "B": 30_000, "C": 30_000, "D": 0, "E": 30_000}
    assert step.by == {"E": {"ANN": 35_000, "turners": 39_000}}


def test_a_groups_keys_go_to_its_machines_whole():
    plant = PEOPLE + "machines: [{id: M, groups: [g]}, {id: N, groups: [g, h]}, {id: O, groups: [g, h]}]"
    (step,) = steps("{machines: {M: 4, g: {by: {BOB: 9}, setup: 1}, h: 8}}", plant=plant)
    assert (step.durations, step.setup) == ({"M": 4000, "N": 9000, "O": 9000}, {"N": 1000, "O": 1000})
    assert step.by == {"N": {"BOB": 9000}, "O": {"BOB": 9000}}


def test_overlap_knows_the_lot_and_the_fixed_parts_on_both_sides():
    first, second, third = steps(
        "{machines: {M: 5}, unit_duration: 1, transfer_quantity: 10}",
        "{machines: {N: {duration: 7, unit_duration: 2}, O: 50}, transfer_quantity: 40}",
        "{machines: {M: 5}, follows: []}",
        job="quantity: 40,",
    )
    assert (first.quantity, first.transfer_quantity, first.fixed_durations) == (40, 10, {"M": 5000})
    assert (second.transfer_quantity, second.fixed_durations) == (None, {"N": 7000})
    assert (second.follows, third.follows, third.fixed_durations) == (None, (), None)


def test_pieces_left_take_each_machines_own_time():
    state = state_of("""
        jobs: [{id: A, quantity: 10, operations: [{machines: {M: {duration: 5, unit_duration: 2}, N: 50}}]}]
        progress: [{job: A, operation: 1, status: paused, quantity_done: 6}]
    """)
    assert state.progress[0].part.pieces_left == (("M", 8000), ("N", 20_000))


def test_names_and_extra_stay_as_typed():
    state = state_of("""
        jobs:
          - id: A
            extra: {Order No: 0010, price: 1.50, rush: NO, note: }
            operations: [{name: 1e3, machines: {M: 1}, extra: {due: soon}}, {machines: {M: 1}}]
    """)
    assert state.job_extra == {"A": {"Order No": "0010", "price": "1.50", "rush": "NO"}}
    (details,) = state.operation_details["A"].values()
    assert (details.name, details.extra, state.warnings) == ("1e3", {"due": "soon"}, ())


FAULTY_STEPS = [
    ("needs: [turner]", "unknown resource 'turner'. Did you mean 'turners'?"),
    ("setup_needs: {setters: 1}", "unknown resource 'setters'"),
    ("needs: {turners: 1.5}", "not a whole number"),
    ("needs: {turners: 1000000000}", "limit of 100 units"),
    ("needs: [{turners: 60}, {turners: 60}]", "limit of 100 units"),
    ("needs: [[DIE]]", "a single value is needed"),
    ("follows: [nowhere]", "no operation 'nowhere'"),
    ("follows: [b]", "cycle: 'b' follows 'b'"),
    ("follows: [c]", "cycle: 'b' follows 'c' follows 'b'"),
    ("transfer_quantity: 0", "0 pieces"),
    ("setup: -5", "negative"),
    ("extra: {sizes: [1, 2]}", "a single value is needed"),
    ("extra: ACME", "keys with values are needed"),
    ("machines: {M: {by: {EVE: 5}}}", "unknown resource 'EVE'"),
    ("machines: {M: {by: {}}}", "gives nobody a time"),
    ("machines: {M: {by: {ANN: soon}}}", "not a duration"),
    ("machines: {M: {by: {ANN: 5}, duration: 5}}", "both a duration"),
    ("machines: {M: {setup: 5}}", "no time is given for 'M'"),
    ("machines: {M: {duration: 1, unit_duration: fast}}", "not a duration"),
    ("machines: {DIE: 5}", "both a resource and a machine"),
]


def orders(keys):
    machines = "" if "machines" in keys else "machines: {M: 1}, "
    return f"""
        jobs:
          - {{id: GOOD, operations: [{{machines: {{M: 10}}}}]}}
          - id: A
            operations:
              - {{id: a, machines: {{M: 1}}}}
              - {{id: b, {machines}{keys}}}
              - {{id: c, machines: {{M: 1}}}}
    """


@pytest.mark.parametrize(("keys", "words"), FAULTY_STEPS)
def test_a_faulty_operation_has_its_line_and_cause(keys, words):
    (fault,) = rejection(PEOPLE, orders(keys)).faults
    assert str(fault).startswith("2.yaml, line 6: job 'A', operation 'b'")
    assert words in str(fault)


@pytest.mark.parametrize(("keys", "words"), FAULTY_STEPS)
def test_its_job_can_be_skipped(keys, words):
    ledger = restarted(ledger_of(PEOPLE + "on_error: skip", jobs("A", time=20), orders(keys)))
    assert minutes(ledger) == {"A": 20, "GOOD": 10}
    (fault,) = ledger.skipped("3.yaml").faults
    assert fault.line == 6 and words in str(fault)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("machines: [{id: M, efficiency: 0}]", "efficiency of 0"),
        ("machines: [{id: M, efficiency: -80%}]", "negative"),
        ("machines: [{id: M, efficiency: 80}]", "Write 80%"),
        ("machines: [{id: M, efficiency: 1e-9}]", "outside 1% to 10,000%"),
        ("machines: [{id: M, capacity: 0}]", "capacity of 0"),
        ("machines: [{id: M, capacity: 2.5}]", "not a capacity"),
        ("machines: [{id: M, capacity: 1000000000}]", "write unlimited"),
        ("machines: [{id: M, needs: [fitters]}]", "unknown resource 'fitters'"),
        ("machines: [{id: DIE}]", "both a resource and a machine"),
        ("resources: [{id: EVE, capacity: 1e9}]", "limit of 10,000"),
        ("resources: [{id: EVE, calendar: nights}]", "unknown calendar 'nights'"),
        ("resources: [{id: EVE, groups: [ANN]}]", "both a group and a resource"),
        ("resources: [{id: turners}]", "both a group and a resource"),
        ("resources: [{id: EVE}, {id: EVE}]", "duplicate id"),
        ("calendars: [{id: c, closed: [{from: 2026-08-14, to: 2026-08-03}]}]", "ends before it begins"),
        ("calendars: [{id: c, closed: [{from: 2026-08-03, to: 2062-08-14}]}]", "limit of 10 years"),
        ("calendars: [{id: c, closed: [{from: 2026-08-03}]}]", "'to' is missing"),
        ("calendars: [{id: c, dates: {2026-02-30: [06:00-12:00]}}]", "not a day of the calendar"),
        ("calendars: [{id: c, dates: {2026-03-07: [morning]}}]", "not a shift"),
    ],
)
def test_a_fault_in_the_plant_rejects_its_file_even_when_skipping(entry, words):
    (fault,) = rejection(PEOPLE + "on_error: skip", f"# plant\n{entry}").faults
    assert str(fault).startswith("2.yaml, line 2: ") and words in str(fault)


def test_slow_machines_count_towards_the_limit_of_all_work():
    work = jobs("A", time="1e12")
    assert minutes(ledger_of(work)) == {"A": 1e12}
    assert "end to end" in str(rejection(work, "machines: [{id: M, efficiency: 1%}]"))


def test_extra_keys_are_limited():
    keys = ", ".join(f"k{number}: x" for number in range(1001))
    text = f"jobs: [{{id: A, extra: {{{keys}}}, operations: [{{machines: {{M: 1}}}}]}}]"
    assert "1,000 different keys in 'extra'" in str(rejection(text))


PART = """
    jobs:
      - id: P
        operations: [{id: a, machines: {M: 1}, lag: 60}, {id: b, follows: [], machines: {N: 1}, lag: 5}]
"""
ASSEMBLY = "jobs: [{id: A, operations: [{machines: {M: 1, N: 1}, after: [P]}]}]"


def done(operation, end):
    return f"progress: [{{job: P, operation: {operation}, status: done, end: {end}}}]"


def test_a_job_with_branches_is_finished_only_when_all_are():
    ledger = restarted(drop(ledger_of(PART, ASSEMBLY, done("b", 20)), "1.yaml", "jobs: []", 4.0))
    assert any("has started and is not finished: job 'P'" in text for text in ledger.state().warnings)
    ledger = restarted(drop(ledger, "late.yaml", done("a", 10), 5.0))
    assert ledger.state().warnings == ()
    assert ledger.state().shop.jobs[0].operations[0].release == 70_000
