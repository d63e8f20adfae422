"""The answer of /health."""

from typing import Literal

from app.schemas.responses import Shape


class Limits(Shape):
    max_body_bytes: int
    """The largest request body."""
    max_work: int
    """The most frames × edges × iterations in /decode."""
    max_job_work: int
    """The same in /decodings."""
    max_seconds: float
    """The most that `max_seconds` may be in /decode and /verify."""
    max_job_seconds: float
    """The same in /decodings."""


class Health(Shape):
    status: Literal["starting", "ready", "degraded"]
    """`degraded` means that Redis cannot be written, so codes and jobs cannot be stored."""
    api: Literal["starting", "ready"]
    """`starting` while the kernels load. Requests wait until then."""
    redis: Literal["up", "down", "full", "refused"]
    """`full` is at its maxmemory, and `refused` does not take our password or lacks a permission."""
    workers: int
    """How many are alive, on all machines."""
    unfinished_jobs: int
    """How many are queued or running."""
    version: str
    """The release of ldpc-witness."""
    limits: Limits
    """What a client needs to know to split a large batch."""
