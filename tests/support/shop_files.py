"""Shops from text, for the tests of the formats and the ledger."""

from textwrap import dedent

import pytest

from fjsp_daemon.errors import InputError
from fjsp_daemon.ledger import IncomingFile, Ledger
from fjsp_daemon.store.stored_ledger import decode_ledger, encode_ledger


def as_bytes(text):
    """Line 1 of a triple-quoted text is the one after the quotes."""
    return text if isinstance(text, bytes) else dedent(text).removeprefix("\n").encode()


def drop(ledger, name, text, arrival=0.0, **options):
    return ledger.accept(name, as_bytes(text), arrival, **options)


def ledger_of(*texts, suffix="yaml"):
    """The files are named 1.yaml, 2.yaml and so on."""
    ledger = Ledger()
    for number, text in enumerate(texts, 1):
        ledger = drop(ledger, f"{number}.{suffix}", text, float(number))
    return ledger


def state_of(*texts, suffix="yaml"):
    return ledger_of(*texts, suffix=suffix).state()


def rejection(*texts, suffix="yaml"):
    """Of the last file."""
    ledger = ledger_of(*texts[:-1], suffix=suffix)
    with pytest.raises(InputError) as caught:
        drop(ledger, f"{len(texts)}.{suffix}", texts[-1], float(len(texts)))
    return caught.value


def jobs(*names, time=1, machine="M"):
    """A `jobs` key whose jobs have one operation each."""
    listed = (f"{{id: {name}, operations: [{{machines: {{{machine}: {time}}}}}]}}" for name in names)
    return f"jobs: [{', '.join(listed)}]\n"


def job_ids(ledger):
    return [job.id for job in ledger.state().shop.jobs]


def times(state):
    """Each operation's time on each machine, in the shop's unit."""
    return {
        (job.id, step.id): {
            machine: state.timescale.length(ticks) for machine, ticks in step.durations.items()
        }
        for job in state.shop.jobs
        for step in job.operations
    }


def restarted(ledger):
    restored = decode_ledger(encode_ledger(ledger))
    assert restored.state() == ledger.state()
    return restored


def burst(ledger, **texts):
    """The files arrive together, named after their keywords. Returns the ledger and the rejections."""
    return ledger.accept_all(
        [IncomingFile(f"{name}.yaml", as_bytes(text), 50.0) for name, text in texts.items()]
    )


def minutes(ledger):
    """Of each job's first operation, on its first machine."""
    return {
        job.id: next(iter(job.operations[0].durations.values())) / 1000 for job in ledger.state().shop.jobs
    }


def outages(ledger):
    machines = ledger.state().shop.machines
    return [(down.start / 1000, down.end and down.end / 1000) for each in machines for down in each.downtime]
