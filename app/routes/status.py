"""GET /health and /metrics."""

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from app.http.bodies import json_response
from app.http.errors import RETRY_SOON
from app.http.services import services_of
from app.schemas.openapi import files
from app.schemas.status import Health, Limits

router = APIRouter(tags=["Status"])


@router.get("/health", response_model=Health, responses={503: {"model": Health}})
async def health(request: Request) -> Response:
    """200 once the kernels are warm and while Redis can write; otherwise 503."""
    services = services_of(request)
    store = services.monitor.store
    status = "starting" if not services.has_started else "ready" if store.is_up else "degraded"
    document = {
        "status": status,
        "api": "ready" if services.gate.open.is_set() else "starting",
        "redis": store.redis,
        "workers": store.workers,
        "unfinished_jobs": store.unfinished_jobs,
        "version": request.app.version,
        "limits": {name: getattr(services.settings, name) for name in Limits.model_fields},
    }
    return json_response(document) if status == "ready" else json_response(document, 503, RETRY_SOON)


@router.get("/metrics", response_class=Response, responses=files("text/plain"))
async def metrics(request: Request) -> Response:
    """In Prometheus's text format."""
    return Response(
        generate_latest(services_of(request).metrics.registry), media_type=CONTENT_TYPE_PLAIN_0_0_4
    )
