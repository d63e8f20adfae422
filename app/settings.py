"""The settings of `serve` and `worker`. Each is a flag, and a variable such as LDPC_WITNESS_PORT."""

import logging
import re
import sys
from pathlib import Path
from typing import Any, Literal

import platformdirs
from pydantic import Field, SecretStr, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from decoder_core.base.cores import available_cores

VARIABLE_PREFIX = "LDPC_WITNESS_"
DEFAULT_PORT = 8000

log = logging.getLogger(__name__)


class WorkerSettings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix=VARIABLE_PREFIX, env_ignore_empty=True, use_attribute_docstrings=True, frozen=True
    )

    redis_url: str | None = Field(None, repr=False)
    """The Redis that holds codes and jobs, as redis://HOST:PORT/DB. Without it, serve starts its own."""
    workers: int = Field(default_factory=available_cores, ge=0, le=1024)
    """How many RQ workers to run. By default, one for each core."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """At info, each request is logged; at debug, each piece of a job too."""
    start_method: Literal["fork", "spawn"] = "fork" if sys.platform == "linux" else "spawn"
    """How workers are started. Forking is quicker and shares memory, but is safe only on Linux."""


class Settings(WorkerSettings):
    host: str = "127.0.0.1"
    """The address to listen on."""
    port: int = Field(DEFAULT_PORT, ge=0, le=65535)
    """The port to listen on; 0 takes a free one."""
    root_path: str = ""
    """The prefix under which a proxy serves this, such as /ldpc."""
    data_dir: Path = Field(default_factory=lambda: platformdirs.user_data_path("ldpc-witness"))
    """Where the embedded Redis keeps codes and jobs. By default, your user's data folder."""
    api_key: SecretStr | None = None
    """Require this key, as "Authorization: Bearer KEY" or "X-API-Key: KEY"."""
    allow_unauthenticated: bool = False
    """Listen beyond loopback with no API key."""
    allowed_hosts: str = ""
    """Without an API key, the names that clients may call this server by, with commas between."""
    threads: int = Field(default_factory=available_cores, ge=1, le=1024)
    """The threads that decodes share; one that is alone gets them all. By default, one for each core."""

    max_body_bytes: int = Field(256 * 2**20, ge=1)
    """The largest request body, and the most that a compressed one may unpack to."""
    max_bits: int = Field(2_000_000, ge=1)
    """The most bits, checks, or bits sent, in a code."""
    max_edges: int = Field(20_000_000, ge=1)
    """The most edges in a code."""
    max_iterations: int = Field(100_000, ge=1)
    """The most that decoder.max_iterations may be."""
    max_points: int = Field(200, ge=1)
    """The most points in a job."""
    max_unfinished_jobs: int = Field(1000, ge=1)
    """The most jobs that may be queued or running."""
    max_stored_bytes: int | None = Field(None, ge=1)
    """The most that codes and jobs may take in Redis before new ones are refused. By default, no limit."""
    max_seconds: float = Field(60, gt=0)
    """The most that max_seconds may be in /decode and /verify."""
    max_job_seconds: float = Field(86_400, gt=0)
    """The most that max_seconds may be in a job."""
    max_work: int = Field(2 * 10**11, ge=1)
    """The most frames × edges × iterations in /decode."""
    max_job_work: int = Field(2 * 10**14, ge=1)
    """The same in /decodings."""
    max_memory_bytes: int = Field(2**30, ge=1)
    """The memory that the requests in progress may hold together, by estimate."""
    max_concurrent_decodes: int = Field(default_factory=lambda: max(4, 2 * available_cores()), ge=1)
    """How many requests compute at once."""
    max_waiting_decodes: int = Field(64, ge=0)
    """How many more may wait for a turn."""
    max_cache_bytes: int = Field(512 * 2**20, ge=1)
    """The memory for prepared codes, by estimate."""

    @field_validator("port", mode="before")
    @classmethod
    def _ignore_a_service_link(cls, port: Any) -> Any:
        if isinstance(port, str) and port.startswith("tcp://"):
            log.warning("ignoring %sPORT=%s, which Kubernetes sets for a service", VARIABLE_PREFIX, port)
            return DEFAULT_PORT
        return port

    @field_validator("root_path")
    @classmethod
    def _require_a_plain_path(cls, path: str) -> str:
        path = f"/{path.strip('/')}".rstrip("/")
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", path, re.ASCII):
            raise ValueError("must be a path such as /ldpc, of letters, digits and . _ ~ -")
        return path
