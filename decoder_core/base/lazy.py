"""A property that is worked out once."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from decoder_core.simd.float_mode import in_standard_float_mode

Value = TypeVar("Value")


class lazy(Generic[Value]):  # noqa: N801
    """Python 3.11's `cached_property` has one lock for all instances, so requests would stall each other."""

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute = in_standard_float_mode(compute)
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> Value:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._compute.__name__] = self._compute(instance)
        return value
