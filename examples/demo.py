"""Starts the daemon on a scratch inbox, drops the example shop and then a change, and stops it again."""

import argparse
import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parent
SHOP = "machine-shop"
PATIENCE_SECONDS = 600


def drop(source: Path, inbox: Path) -> None:
    """Copies under a name that the daemon ignores and then renames, as any export should."""
    for file in sorted(source.iterdir()):
        partial = inbox / f"{file.name}.part"
        shutil.copyfile(file, partial)
        partial.rename(inbox / file.name)


def await_final_plan(daemon: subprocess.Popen[bytes], plan_file: Path, after: int) -> int:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while daemon.poll() is None and time.monotonic() < deadline:
        plan = json.loads(plan_file.read_bytes()) if plan_file.exists() else None
        if plan and plan["final"] and plan["revision"] > after:
            changes = ", ".join(f"{count} {kind}" for kind, count in plan["changes"].items())
            print(f"== Revision {plan['revision']} is final. Operations: {changes}.", flush=True)
            return int(plan["revision"])
        time.sleep(0.1)
    raise SystemExit("The daemon gave no final plan; its log above says why.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scratch", type=Path, default=Path("scratch"), help="its folder demo/ is replaced")
    parser.add_argument("--time-limit", default="3", help="seconds for each search")
    arguments = parser.parse_args()
    root = arguments.scratch.resolve() / "demo"
    inbox, outbox = root / "inbox", root / "outbox"
    shutil.rmtree(root, ignore_errors=True)
    (inbox / SHOP).mkdir(parents=True)

    watch = ["watch", inbox, outbox, "--state", root / "state", "--time-limit", arguments.time_limit]
    with subprocess.Popen([sys.executable, "-m", "fjsp_daemon", *watch]) as daemon:
        try:
            revision = 0
            for what, source in (("the shop", SHOP), ("a breakdown and a rush order", f"{SHOP}-change")):
                print(f"== Dropping {what} into {inbox / SHOP}", flush=True)
                drop(EXAMPLES / source, inbox / SHOP)
                revision = await_final_plan(daemon, outbox / SHOP / "plan.json", revision)
        finally:
            daemon.terminate()
    print(f"== The report: {outbox / SHOP / 'gantt.html'}")


if __name__ == "__main__":
    main()
