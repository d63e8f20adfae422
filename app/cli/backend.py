"""Choose where the work is done. Both places have the same methods, and give the same answers."""

import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import closing, contextmanager

from app.cli.compilation import compiling_announced
from app.cli.connection import Connection
from app.cli.flags.common import KEY_VARIABLE, URL_VARIABLE
from app.cli.local import Local
from app.cli.remote import Remote

Backend = Local | Remote


@contextmanager
def backend_for(given: Namespace) -> Iterator[Backend]:
    url = os.environ.get(URL_VARIABLE) if given.url is None else given.url
    with compiling_announced():
        if not url:
            yield Local(getattr(given, "threads", None))
            return
        with closing(Connection(url, given.api_key or os.environ.get(KEY_VARIABLE))) as server:
            server.greet()
            yield Remote(server)
