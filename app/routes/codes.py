"""The /codes routes."""

import re
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.http.bodies import (
    attachment,
    compute,
    file_stem,
    json_object,
    json_response,
    media_type,
    query_options,
)
from app.http.forms import read_form
from app.http.gate import Ticket
from app.http.services import services_of
from app.routes.paging import PagingQuery
from app.schemas.codes import CodeList, CodeSummary, Export, Labelled, Upload, build_code
from app.schemas.openapi import files
from decoder_core import Code, InputError
from decoder_core.base.read_options import ReadOptions
from decoder_core.codes.names import is_code_name
from decoder_core.codes.standards.families import FAMILIES

_MEDIA = {
    "qc": "text/plain",
    "json": "application/json",
    "alist": "text/plain",
    "mtx": "text/plain",
    "npz": "application/x-npz",
}
_JSON_OBJECT = re.compile(rb'(\xef\xbb\xbf)?\s*\{\s*"')
_FIELDS_OF_FILES = {"m", "k", "shape", "rate", "n_rows", "n_cols"}
BYTES_PER_BYTE_READ, BYTES_PER_EDGE_WRITTEN = 8, 64

CodeId = Annotated[str, Path(description="A stored code's id, or a name such as nr-1000-500.")]

router = APIRouter(prefix="/codes", tags=["Codes"])


@router.post("", status_code=201, response_model=CodeSummary)
async def store_code(request: Request) -> Response:
    """Store a code, given as JSON, as a form upload, or as a file in the body.

    A file's format is told from its content. The same code always gets the same id, and keeps its first name.
    """

    def answer(body: bytearray, ticket: Ticket) -> Response:
        options = query_options(request)
        try:
            code, name = _read_code(request, body, options, ticket)
        except InputError as error:
            in_query = [*options, *([] if _is_json(body, options) else ReadOptions.valid_names())]
            if error.loc[:1] != ("body",):
                error.loc = ("query" if error.loc and error.loc[0] in in_query else "body", *error.loc)
            raise
        services = services_of(request)
        summary = services.catalogue.add(code, name, services.require_room)
        return json_response(summary, 201, {"Location": f"/codes/{code.id}"})

    return await compute(request, answer)


def _is_json(body: bytearray, options: dict[str, Any]) -> bool:
    return bool(_JSON_OBJECT.match(body)) and "format" not in options


def _is_request(given: dict[str, Any], options: dict[str, Any]) -> bool:
    """Other JSON is some other program's file, for the readers."""
    if given.keys() & {"text", "construction", "protograph"}:
        return True
    is_file = given.keys() & _FIELDS_OF_FILES or options.keys() & {"variable", "orientation", "lifting"}
    return bool(given.keys() & {"matrix", "checks"}) and not is_file


def _read_code(
    request: Request, body: bytearray, options: dict[str, Any], ticket: Ticket
) -> tuple[Code, str | None]:
    if _is_json(body, options) and _is_request(given := json_object(body, ticket), options):
        if twice := options.keys() & given.keys():
            raise InputError("is given in both the body and the query", ("body", twice.pop()))
        given |= options
        name = Labelled.parse({"name": given.pop("name", None)}).name
        return build_code(given, ticket.size_limits), name
    ticket.hold("reading", min(BYTES_PER_BYTE_READ * len(body), ticket.settings.max_memory_bytes // 8))
    if media_type(request) == "multipart/form-data":
        content, filename, fields = read_form(request.headers["content-type"], body)
        options = {"name": filename[:200] if filename else None} | fields | options
    else:
        content, options = bytes(body), dict(options)
    upload = Upload.parse(options)
    known = upload.model_dump(exclude_unset=True, exclude={"name"})
    return Code.from_bytes(content, limits=ticket.size_limits, **known), upload.name


@router.get("", response_model=CodeList)
def list_codes(request: Request, paging: PagingQuery) -> Response:
    """The textbook codes, then the stored ones from the newest. The standards' codes come as `families`."""
    items, total = services_of(request).catalogue.page(paging.offset, paging.limit)
    families = [family.to_json() for family in FAMILIES]
    return json_response({"items": items, "total": total, **dict(paging), "families": families})


@router.get("/{id}", response_model=CodeSummary)
async def get_code(request: Request, id: CodeId) -> Response:
    """The summary of a stored code, or of one that has a name, such as nr-1000-500."""
    summary = services_of(request).catalogue.summary
    if is_code_name(id):  # It may have to be built.
        return await compute(request, lambda _, ticket: json_response(summary(id, ticket.size_limits)))
    return json_response(await run_in_threadpool(summary, id))


@router.delete("/{id}", status_code=204)
def delete_code(request: Request, id: CodeId) -> None:
    """Jobs that use the code go on."""
    services_of(request).catalogue.delete(id)


@router.get("/{id}/export", response_class=Response, responses=files(*_MEDIA.values()))
async def export_code(request: Request, id: CodeId, query: Annotated[Export, Query()]) -> Response:
    """A file that reads back to the same id."""
    format = query.format

    def answer(_: bytearray, ticket: Ticket) -> Response:
        catalogue = services_of(request).catalogue
        code = catalogue.named(id, ticket.size_limits)
        size = (code.edges + code.n + code.m) * (BYTES_PER_EDGE_WRITTEN if format != "npz" else 16)
        ticket.hold("results", size, "export it as npz")
        return attachment(
            code.export(format), _MEDIA[format], f"{file_stem(catalogue.label(id), code.id)}.{format}"
        )

    return await compute(request, answer)
