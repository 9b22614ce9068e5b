"""Each open operation on its own: a machine that can do it, and the open time that it takes there."""

from fjsp_solver.verify.audit import Audit, Run


def check_work(audit: Audit) -> None:
    now = audit.shop.now
    for key, run in audit.runs.items():
        if key in audit.started:
            continue
        if run.start < now:
            audit.flag("now", key, f"starts at {audit.time(run.start)}, but it is already {audit.time(now)}")
        if run.machine in run.step.durations:
            _check_time(audit, run, run.step.durations[run.machine])
        else:
            eligible = ", ".join(run.step.durations)
            audit.flag("eligibility", key, f"is on {run.machine}, but can only run on {eligible}")


def _check_time(audit: Audit, run: Run, work: int) -> None:
    time, machine = audit.time, run.machine
    needed = audit.clock(machine).run(run.start, work)
    if needed is None:
        audit.flag(
            "calendar", run.key, f"starts at {time(run.start)}, but {machine} closes before it can end"
        )
    elif needed[0] != run.start:
        fault = f"starts at {time(run.start)}, when {machine} is closed until {time(needed[0])}"
        audit.flag("calendar", run.key, fault)
    elif needed[1] != run.start + work and not run.step.interruptible:
        fault = f"may not pause, but from {time(run.start)} {machine} is not open for long enough"
        audit.flag("interrupted", run.key, fault)
    elif needed[1] != run.end:
        fault = f"ends at {time(run.end)}, but from {time(run.start)} its work on {machine} lasts"
        audit.flag("duration", run.key, f"{fault} until {time(needed[1])}")
