import pytest
from hypothesis import HealthCheck, settings

from jitsched.solvers.exact import compiling

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@pytest.fixture(params=["interpreted", "compiled"])
def kernels(request, monkeypatch):
    """Run a test with the kernels as Python, as tiny instances do, and again compiled."""
    if request.param == "compiled":
        monkeypatch.setattr(compiling, "INTERPRET_UP_TO", -1)
