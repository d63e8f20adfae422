"""Choose where the work is done. Both places have the same methods, and give the same answers."""

import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from app.cli.compilation import compiling_announced
from app.cli.failures import CommandError, Exit
from app.cli.flags.common import KEY_VARIABLE, URL_VARIABLE
from app.cli.local import Local
from app.cli.remote import Remote
from ldpc_witness import Client, ServerError

Backend = Local | Remote


@contextmanager
def backend_for(given: Namespace) -> Iterator[Backend]:
    url = os.environ.get(URL_VARIABLE) if given.url is None else given.url
    with compiling_announced():
        if not url:
            yield Local(getattr(given, "threads", None))
            return
        try:
            with Client(url, given.api_key or os.environ.get(KEY_VARIABLE)) as client:
                client.connection.health  # noqa: B018  A wrong address is told before any file is read.
                yield Remote(client)
        except ServerError as error:
            raise CommandError(error.message.replace("as api_key", "as --api-key"), Exit.SERVER) from None
