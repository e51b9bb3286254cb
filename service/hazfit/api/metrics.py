"""What Prometheus can read at /metrics."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily, Metric, UnknownMetricFamily
from prometheus_client.registry import Collector

from hazfit.api.middleware.guard import Load
from hazfit.execution.local import LocalPool

_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 100, 300)


class Metrics:
    """One application's metrics. Labels hold route templates, never a user's text."""

    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.requests = Counter(
            "hazfit_requests", "Requests answered.", ("route", "status"), registry=registry
        )
        self.problems = Counter(
            "hazfit_problems", "Failures, streams included.", ("code",), registry=registry
        )
        self.durations = Histogram(
            "hazfit_request_duration_seconds",
            "Time from a request's headers to the end of its answer.",
            ("route",),
            registry=registry,
            buckets=_SECONDS,
        )

    def watch(self, load: Load, pool: LocalPool) -> None:
        gauges = {
            "requests_in_flight": ("Requests running or queued.", lambda: load.requests),
            "buffered_bytes": ("Request bodies held in memory.", lambda: load.buffered_bytes),
            "workers": ("Local workers alive.", lambda: pool.alive),
            "workers_busy": ("Local workers running a task.", lambda: pool.busy),
        }
        for name, (description, read) in gauges.items():
            Gauge(f"hazfit_{name}", description, registry=self.registry).set_function(read)
        self.registry.register(_Replacements(pool))


class _Replacements(Collector):
    def __init__(self, pool: LocalPool) -> None:
        self._pool = pool

    def collect(self) -> Iterator[Metric]:
        name, count = "hazfit_workers_replaced", self._pool.restarts
        yield CounterMetricFamily(name, "Local workers that died or were stopped.", count)
        # A counter's name gains `_total`, and dashboards use the bare one.
        yield UnknownMetricFamily(name, f"The same as {name}_total.", count)
