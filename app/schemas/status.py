"""The answer of /health."""

from typing import Literal

from app.schemas.responses import Shape


class Health(Shape):
    status: Literal["starting", "ready", "degraded"]
    api: Literal["starting", "ready"]
    redis: Literal["up", "down", "full", "refused"]
    """`full` is at its maxmemory, and `refused` does not take our password."""
    workers: int
    unfinished_jobs: int
    version: str
