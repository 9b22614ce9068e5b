import shlex
import shutil

from fjsp_daemon.cli.trial_run import Options, run_trial
from tests.support.daemon import Daemon
from tests.support.trials import ROOT, write_trial

TRIAL = """
shops: {files: [1-plant.yaml, 2-orders.yaml, 3-floor.yaml]}
replications: 2
search: {iterations: 1}
policies: [{type: warm, freeze: 1h, stability: 3%}]
disturbances:
  breakdowns:
    - {machine: LATHE-1, at: 2h, duration: 3h}
    - {machine: MILL-1, at: 6h, duration: 2h, announced: true}
  rush_orders: {at: 3h, like: "004102"}
  cancellations: {at: 4h, job: "004104"}
  durations: {spread: 10%}
tolerance: 1w
"""


def test_a_replay_through_the_real_daemon_gives_the_simulators_plans(tmp_path):
    shutil.copytree(ROOT / "examples" / "machine-shop", tmp_path / "trial")
    # The first twelve orders hold all that the floor's file and the trial name.
    orders = tmp_path / "trial/2-orders.yaml"
    orders.write_text(orders.read_text()[: orders.read_text().index('  - id: "004113"')])
    assert run_trial(write_trial(tmp_path / "trial", TRIAL), Options(tmp_path, drops=2)) == 0
    folder = tmp_path / "replay-2"
    command = next(line for line in (folder / "README.txt").read_text().splitlines() if "fjsp watch" in line)
    drops, expected = sorted((folder / "drops").iterdir()), sorted((folder / "expected").iterdir())
    assert len(drops) == 5

    with Daemon(folder, *shlex.split(command)[4:]) as daemon:
        revision = 0
        for drop, schedule in zip([None, *drops], expected, strict=True):
            if drop:
                daemon.drop(f"trial/{drop.name}", drop.read_bytes())
            revision = daemon.final_plan("trial", after=revision)["revision"]
            assert (daemon.outbox / "trial" / "schedule.csv").read_bytes() == schedule.read_bytes()
