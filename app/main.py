"""Put the FastAPI application together."""

import asyncio
import gc
import logging
import threading
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app.http.errors import add_error_handlers
from app.http.guards import Guards
from app.http.observing import Observing
from app.http.root_path import RootPath
from app.http.services import Services
from app.routes import choices, codes, decode, encode, frames, jobs, page, status
from app.routes.kinds import JOBS
from app.schemas.openapi import ERRORS, describe
from decoder_core.warmup import warm_up
from ldpc_witness import __version__

DESCRIPTION = (
    "Decode LDPC codes, and prove when the word is the maximum-likelihood one. A positive LLR favours 0."
)
SECONDS_FOR_WORKERS = 60

log = logging.getLogger(__name__)


def create_app(services: Services) -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="ldpc-witness",
        version=__version__,
        description=DESCRIPTION,
        redoc_url=None,
        lifespan=_lifespan,
        swagger_ui_parameters={"tryItOutEnabled": True, "validatorUrl": None},
    )
    app.state.services = services
    app.state.job_bodies = {f"/{job.kind}": (job.request, job.examples) for job in JOBS}
    routers = (
        decode.router,
        encode.router,
        status.router,
        codes.router,
        frames.router,
        *map(jobs.router_of, JOBS),
        *(job.router for job in JOBS if job.router),
        choices.router,
        page.router,
    )
    for router in routers:
        app.include_router(router, responses=ERRORS)
    app.mount("/static", page.Assets(directory=page.STATIC))
    add_error_handlers(app)
    app.add_middleware(Guards, services.settings)
    app.add_middleware(Observing, services.metrics)
    paths = {getattr(route, "path", "") for router in (app.router, *routers) for route in router.routes}
    app.add_middleware(RootPath, services.settings.root_path, paths)
    servers = {"servers": [{"url": root}]} if (root := services.settings.root_path) else {}
    app.openapi = lambda: describe(app) | servers  # type: ignore[method-assign]
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    services: Services = app.state.services
    stopping = threading.Event()
    for loop in (services.monitor.watch, services.monitor.keep_recovering):
        threading.Thread(target=loop, args=(stopping,), daemon=True).start()
    threading.Thread(target=_start, args=(services, asyncio.get_running_loop()), daemon=True).start()
    yield
    stopping.set()


def _start(services: Services, loop: asyncio.AbstractEventLoop) -> None:
    log.info("loading the kernels; the first start compiles them for about a minute, and requests wait")
    try:
        warm_up()
        # What is loaded by now stays, and searching it for cycles would pause every request.
        gc.collect()
        gc.freeze()
    finally:
        loop.call_soon_threadsafe(services.gate.open.set)
    deadline = time.monotonic() + SECONDS_FOR_WORKERS
    while (store := services.monitor.store).is_up and store.workers < services.settings.workers:
        if time.monotonic() > deadline:
            break
        time.sleep(0.02)
    services.has_started = True
    log.info("ready")
