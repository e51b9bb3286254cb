"""A real service for any test that needs one."""

import os

import pytest

from tests.processes import DaskCluster, Service

# The tests already run one to a core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """`hazfit serve` with its default limits. Shared, so leave its processes alone."""
    with Service(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture(scope="session")
def client(service):
    """An httpx client of the shared service."""
    return service.client


@pytest.fixture(scope="module")
def dask_cluster(tmp_path_factory):
    """A `dask scheduler` and two `dask worker` processes, on loopback."""
    with DaskCluster(tmp_path_factory.mktemp("dask")) as running:
        yield running
