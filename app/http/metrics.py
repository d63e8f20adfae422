"""The Prometheus metrics of one server."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

from app.http.gate import Gate
from app.http.monitor import Monitor
from decoder_core import DecodeResult

_SECONDS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 60)


class Metrics:
    def __init__(self, gate: Gate, monitor: Monitor) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self._requests = Counter(
            "ldpc_witness_requests", "Requests answered", ["route", "status"], registry=registry
        )
        self._seconds = Histogram(
            "ldpc_witness_request_seconds", "Time to answer", ["route"], buckets=_SECONDS, registry=registry
        )
        self._frames = Counter("ldpc_witness_frames", "Frames in /decode and /verify", registry=registry)
        self._certified = Counter("ldpc_witness_frames_certified", "Of those, proven ML", registry=registry)
        for name, meaning, read in (
            ("redis_up", "1 if Redis answers and can write", lambda: monitor.store.is_up),
            ("workers", "Workers that are alive", lambda: monitor.store.workers),
            ("unfinished_jobs", "Jobs queued or running", lambda: monitor.store.unfinished_jobs),
            ("decodes_admitted", "Requests computing or waiting to", lambda: gate.admitted),
            ("held_bytes", "Memory held by requests, by estimate", lambda: gate.held_bytes),
        ):
            Gauge(f"ldpc_witness_{name}", meaning, registry=registry).set_function(read)

    def count_request(self, route: str, status: int, seconds: float) -> None:
        self._requests.labels(route, status).inc()
        self._seconds.labels(route).observe(seconds)

    def count_frames(self, result: DecodeResult) -> None:
        self._frames.inc(len(result))
        self._certified.inc(result.ml_certified.tolist().count(True))
