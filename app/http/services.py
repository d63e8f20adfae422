"""What the routes of one server share."""

from fastapi import Request

from app.http.catalogue import Catalogue
from app.http.errors import StoreFullError
from app.http.gate import Gate
from app.http.metrics import Metrics
from app.http.monitor import Monitor
from app.settings import Settings
from decoder_core.base.limits import SizeLimits
from worker.graphs import CodeCache
from worker.jobs import JobStore
from worker.store import connect


class Services:
    def __init__(self, settings: Settings, redis_url: str) -> None:
        redis = connect(redis_url)
        self.settings = settings
        self.gate = Gate(settings)
        limits = SizeLimits(settings.max_bits, settings.max_edges, settings.max_body_bytes)
        self.catalogue = Catalogue(redis, settings.max_cache_bytes * 7 // 8, limits)
        self.codes_of_jobs = CodeCache(settings.max_cache_bytes // 8)
        self.jobs = JobStore(redis)
        self.monitor = Monitor(redis)
        self.metrics = Metrics(self.gate, self.monitor)
        self.has_started = False
        """The kernels are warm, and this server's own workers have been seen."""

    def require_room(self, size: int) -> None:
        """Before storing about so many bytes more."""
        if (limit := self.settings.max_stored_bytes) is None:
            return
        if (stored := self.jobs.redis.info("memory")["used_memory_dataset"]) + size > limit:
            raise StoreFullError(
                f"the store holds {stored:,} bytes, and about {size:,} more would pass the limit "
                f"max_stored_bytes = {limit:,}; delete jobs or codes"
            )


def services_of(request: Request) -> Services:
    services: Services = request.app.state.services
    return services
