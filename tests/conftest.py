import gc
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis.internal.conjecture import providers

# Seeded and untimed, so that a loaded machine changes no outcome.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
# For a quick first look at a failure: pytest --hypothesis-profile=unshrunk
settings.register_profile("unshrunk", settings.get_profile("seeded"), phases=[Phase.generate])
settings.load_profile("seeded")
# Hypothesis also draws the constants of whichever of our modules are loaded, and has no setting against it.
# Examples would then depend on the tests that ran before, and change with every edit of the source.
providers.is_local_module_file = lambda _: False


def pytest_collection_modifyitems(items):
    """The kernel's files are short and never wait, so ending with them keeps every core busy to the end."""
    kernel = Path(__file__).with_name("solver")
    items.sort(key=lambda item: item.path.is_relative_to(kernel))


def pytest_collection_finish():
    """The libraries and the tests stay to the end, so the garbage collector need not sift them each time."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def shared_data():
    """The public instances, which are not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public instances (../shared/data) are not here")
    return folder
