"""The query and the answer of a paged list."""

from typing import Annotated, Any

from fastapi import Query, Response
from pydantic import Field

from app.http.bodies import json_response
from decoder_core.base.options import Options


class Paging(Options):
    offset: int = Field(0, ge=0, le=10**9)
    """How many items to skip."""
    limit: int = Field(100, ge=1, le=1000)
    """The most items to give."""

    def respond(self, items: list[dict[str, Any]], total: int) -> Response:
        return json_response({"items": items, "total": total, "offset": self.offset, "limit": self.limit})


PagingQuery = Annotated[Paging, Query()]
