"""The answer of /health."""

from typing import Literal

from app.schemas.responses import Shape


class Health(Shape):
    status: Literal["starting", "ready", "degraded"]
    api: Literal["starting", "ready"]
    redis: Literal["up", "down"]
    workers: int
    unfinished_jobs: int
    version: str
