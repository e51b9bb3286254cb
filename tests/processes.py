"""The service and a Dask cluster as real processes on loopback, for tests and benchmarks."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx
import psutil
from prometheus_client.parser import text_string_to_metric_families

ROOT = Path(__file__).parents[1]
PATIENCE_SECONDS = 90  # Only a failing test waits this long.


def wait_until(condition):
    """The first true value of `condition()`."""
    give_up = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < give_up, "The condition never held."
        time.sleep(0.02)
    return value


def free_port():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        return reserved.getsockname()[1]


def is_running(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def _start(arguments, log, **variables):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("HAZFIT_")}
    with log.open("ab") as output:
        return psutil.Popen(
            [sys.executable, "-m", *map(str, arguments)],
            env=inherited | variables,
            cwd=ROOT,
            stdout=output,
            stderr=subprocess.STDOUT,
        )


def _stop(process):
    if process.poll() is None:
        process.kill()
    process.wait()


class Service:
    """`hazfit serve`. Keywords are settings: `max_rows=5` sets HAZFIT_MAX_ROWS."""

    def __init__(self, folder, **settings):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = Path(folder) / f"service-{self.port}.log"
        self.client = httpx.Client(base_url=self.url, timeout=PATIENCE_SECONDS, trust_env=False)
        variables = {f"HAZFIT_{k.upper()}": str(v) for k, v in ({"workers": 2} | settings).items()}
        self.process = _start(["hazfit", "serve", "--port", self.port], self.log, **variables)

    def __enter__(self):
        try:
            wait_until(self._answers)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.client.close()
        _stop(self.process)

    def _answers(self):
        assert self.process.poll() is None, self.log.read_text()
        with contextlib.suppress(httpx.TransportError):
            return self.client.get("/health").is_success
        return False

    def descendants(self):
        return self.process.children(recursive=True)

    def workers(self):
        """The worker processes: the children of the process that they are forked from."""
        return [worker for child in self.process.children() for worker in child.children()]

    def metric(self, name, **labels):
        families = text_string_to_metric_families(self.client.get("/metrics").text)
        samples = (sample for family in families for sample in family.samples)
        return sum(
            s.value for s in samples if s.name == name and labels.items() <= s.labels.items()
        )

    def log_entries(self):
        return [json.loads(line) for line in self.log.read_text().splitlines()]


class DaskCluster:
    """A scheduler and two workers of one thread each."""

    _LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")

    def __init__(self, folder):
        self._folder = folder
        self._port = free_port()
        self.address = f"tcp://127.0.0.1:{self._port}"

    def __enter__(self):
        self._log = self._folder / f"dask-{time.monotonic_ns()}.log"
        arguments = ["dask", "scheduler", "--port", self._port, *self._LOOPBACK]
        self.scheduler = _start(arguments, self._log)
        options = ("--nthreads", 1, "--no-nanny", "--local-directory", self._folder)
        arguments = ["dask", "worker", self.address, *options, *self._LOOPBACK]
        self.workers = [_start(arguments, self._log) for _ in range(2)]
        try:
            wait_until(lambda: self._log.read_text().count("Registered to") == 2)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for process in (*self.workers, self.scheduler):
            _stop(process)

    def restart(self):
        """New processes at the same address."""
        self.__exit__()
        self.__enter__()
