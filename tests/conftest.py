from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

# Seeded and untimed, so that a loaded machine changes no outcome.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
# For a quick first look at a failure: pytest --hypothesis-profile=unshrunk
settings.register_profile("unshrunk", settings.get_profile("seeded"), phases=[Phase.generate])
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """The public instances, which are not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public instances (../shared/data) are not here")
    return folder
