"""The daemon and the command as processes: latency, idle load, memory, stopping, start-up and compiling."""

import argparse
import json
import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.generate import fjs_text, plain_shop
from benchmarks.markdown import Figure, figures_table, note
from fjsp_daemon.time.timescale import Timescale
from fjsp_daemon.trials.drop_files import job_fields, shop_file
from tests.support.daemon import Daemon, fjsp, jobs_in, one_job


def shop_yaml(operations: int, seed: int = 0) -> bytes:
    shop = plain_shop(operations // 10, 20, seed=seed, scale=1000)
    return shop_file({"jobs": [job_fields(job, Timescale()) for job in shop.jobs]})


def cpu_seconds(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def resident_megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def latency(root: Path, options: argparse.Namespace) -> Iterator[Figure]:
    """All settings at their defaults, so each change also has to cut a search short."""
    changes: dict[str, Callable[[str, int], tuple[str, bytes]]] = {
        "one new job": lambda job, turn: ("rush.yaml", one_job(job).encode()),
        "the whole shop anew": lambda job, turn: (
            "shop.yaml",
            shop_yaml(1000, turn) + b"---\n" + one_job(job).encode(),
        ),
    }
    for kind, (what, change) in enumerate(changes.items()):
        with Daemon(root / str(kind), config="") as daemon:
            daemon.drop("shop.yaml", shop_yaml(1000))
            daemon.wait_plan()
            times = [_time_to_plan(daemon, f"R{n}", *change(f"R{n}", n + 1)) for n in range(options.drops)]
            stopping = time.monotonic()
            daemon.stop()
            stop_seconds = time.monotonic() - stopping
        measured = f"median {statistics.median(times):.2f} s, worst {max(times):.2f} s of {len(times)}"
        yield Figure(f"Rename to interim plan, 1,000 operations: {what}", measured)
    yield Figure("SIGTERM during a search, 1,000 operations", f"{stop_seconds:.2f} s")


def _time_to_plan(daemon: Daemon, job: str, name: str, content: bytes) -> float:
    time.sleep(0.3)
    began = time.monotonic()
    daemon.drop(name, content)
    daemon.wait(lambda: f'"{job}"'.encode() in (daemon.outbox / "main/plan.json").read_bytes())
    return time.monotonic() - began


def stopping(root: Path, options: argparse.Namespace) -> Iterator[Figure]:
    """At moments spread over reading, repairing and publishing a large file."""
    content, times = shop_yaml(50_000), []
    for delay in options.stop_after:
        with Daemon(root / str(len(times)), config="") as daemon:
            daemon.wait_log("Ready")
            daemon.drop("shop.yaml", content)
            time.sleep(delay)
            began = time.monotonic()
            daemon.stop()
            times.append(time.monotonic() - began)
    measured = f"worst {max(times):.2f} s of {len(times)}"
    yield Figure("SIGTERM soon after a drop of 50,000 operations", measured)


def idle(root: Path, options: argparse.Namespace) -> Iterator[Figure]:
    with Daemon(root, "--time-limit", 0.2, config="metrics_file: fjsp.prom\n") as daemon:
        daemon.drop("shop.yaml", shop_yaml(1000))
        for number in range(100):
            daemon.drop(f"{number}.yaml", one_job(f"N{number}"))
        daemon.wait_plan(where=lambda plan: plan["final"] and "N99" in jobs_in(plan))
        time.sleep(5)
        before = cpu_seconds(daemon.process.pid)
        time.sleep(options.idle_seconds)
        share = (cpu_seconds(daemon.process.pid) - before) / options.idle_seconds
    yield Figure("Idle, 101 files in the inbox", f"{share:.2%} of a core")


def memory(root: Path, options: argparse.Namespace) -> Iterator[Figure]:
    """The medians of the second and the last tenth of the replans."""
    sizes = []
    with Daemon(root, "--time-limit", 0.01, config="settle_seconds: 0\n") as daemon:
        daemon.drop("shop.yaml", shop_yaml(100))
        for number in range(options.replans):
            job = f"R{number}"
            daemon.drop("rush.yaml", one_job(job))
            daemon.wait_plan(where=lambda plan, job=job: plan["final"] and job in jobs_in(plan))
            sizes.append(resident_megabytes(daemon.process.pid))
    tenth = len(sizes) // 10
    early, late = statistics.median(sizes[tenth : 2 * tenth]), statistics.median(sizes[-tenth:])
    yield Figure(f"Memory over {len(sizes):,} replans", f"{early:.0f} MB, then {late:.0f} MB")


def start(root: Path, options: argparse.Namespace) -> Iterator[Figure]:
    _overhead(root, options.instance)
    seconds = statistics.median(_overhead(root, options.instance) for _ in range(5))
    name = options.instance.stem if options.instance else "60 operations"
    yield Figure(f"`fjsp solve` beyond its search, {name}", f"{seconds:.2f} s")


def first_compile(root: Path, options: argparse.Namespace) -> Iterator[Figure]:
    seconds = _overhead(root, options.instance, NUMBA_CACHE_DIR=str(root / "cache"))
    yield Figure("The first `fjsp solve`, compiling included", f"{seconds:.1f} s")


def _overhead(root: Path, instance: Path | None, **environment: str) -> float:
    if instance is None:
        instance = root / "small.fjs"
        instance.write_text(fjs_text(plain_shop(10, 6, steps=6)))
    began = time.monotonic()
    fjsp("solve", instance, "--out", root / "out", "--time-limit", 0.5, env=environment).check_returncode()
    elapsed = time.monotonic() - began
    return elapsed - float(json.loads((root / "out/plan.json").read_bytes())["search_seconds"])


PARTS = {
    "start": start,
    "latency": latency,
    "stop": stopping,
    "idle": idle,
    "memory": memory,
    "compile": first_compile,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--instance", type=Path, help="an FJS file for the start-up figures, such as mk01")
    parser.add_argument("--drops", type=int, default=10)
    parser.add_argument("--stop-after", type=float, nargs="+", default=[0.5, 2, 4, 6], metavar="SECONDS")
    parser.add_argument("--idle-seconds", type=float, default=20)
    parser.add_argument("--replans", type=int, default=1000)
    options = parser.parse_args()
    figures: list[Figure] = []
    for name in options.only:
        note(name)
        with tempfile.TemporaryDirectory() as folder:
            figures += PARTS[name](Path(folder), options)
    print(figures_table(figures))


if __name__ == "__main__":
    main()
