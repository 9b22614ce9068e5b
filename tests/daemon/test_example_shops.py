import re
from pathlib import Path

from fjsp_daemon.formats.shop_model import JobEntry
from fjsp_daemon.formats.shop_model.entry import Entry
from fjsp_daemon.formats.validation.shapes import model_shape
from fjsp_daemon.ledger import load_files
from tests.support.shop_files import state_of, times

ROOT = Path(__file__).parents[2]
MACHINE_SHOP = sorted(ROOT.glob("examples/machine-shop/*.yaml"))
CHANGE = sorted(ROOT.glob("examples/machine-shop-change/*.yaml"))
REFERENCE = (ROOT / "docs" / "file-format.md").read_text(encoding="utf-8")


def test_the_machine_shop_and_its_change_are_read_without_a_warning():
    before, after = load_files(MACHINE_SHOP), load_files(MACHINE_SHOP + CHANGE)
    assert (len(before.shop.jobs), len(before.shop.machines), before.clock) == (40, 13, "files")
    assert len(before.shop.resources) < sum(bool(machine.needs) for machine in before.shop.machines)
    assert after.now > before.now
    assert before.warnings == after.warnings == ()


def test_the_papers_example():
    path = ROOT / "examples" / "paper-2x5.fjs"
    table = [
        [step.get(f"M{number}") for number in range(1, 6)] for step in times(load_files([path])).values()
    ]
    assert table == [
        [2, 5, 5, 3, 2],
        [4, 8, None, 5, None],
        [2, 3, 4, 3, 3],
        [2, 1, 4, None, 3],
        [4, 2, 2, 3, 4],
    ]
    assert path.read_text(encoding="utf-8") in REFERENCE


def test_the_reference_has_a_valid_example_and_names_every_key():
    state = state_of(re.search(r"```yaml\n(.*?)```", REFERENCE, re.DOTALL)[1])
    assert (len(state.shop.jobs), state.warnings) == (1, ())
    models = [*Entry.__subclasses__(), JobEntry]
    keys = {key.name for model in models for key in model_shape(model).keys.values()}
    assert {key for key in keys if f"`{key}`" not in REFERENCE} == set()
