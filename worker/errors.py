"""Requests that the stored codes and jobs rule out."""

from decoder_core.base.errors import InputError, LimitError


class NotFoundError(InputError):
    """No code or job has that id."""


class ConflictError(InputError):
    """The request contradicts what is stored."""


class TooManyJobsError(LimitError):
    """The queue is full."""
