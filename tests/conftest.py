"""What holds for all tests. Nothing here imports VTK, so that plain `pytest tests/core` needs none."""

import os

import pytest
from hypothesis import HealthCheck, settings

from support.data import NO_DATA

pytest.register_assert_rewrite("support.fixtures")
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(config, items):
    """A case that cannot apply to this Python or ParaView is deselected, so that a skip means something is missing."""
    foreign = [item for item in items if any(mark.args[0] for mark in item.iter_markers("not_applicable"))]
    if foreign:
        items[:] = [item for item in items if item not in foreign]
        config.hook.pytest_deselected(items=foreign)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a skip is a failure, except for want of the whole folder of real data, which no clone has."""
    report = yield
    if report.skipped and os.environ.get("CI") and NO_DATA not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report


@pytest.fixture
def dipy():
    """Makes DIPY's modules importable in ParaView."""
    import support.dipy_files  # noqa: F401
