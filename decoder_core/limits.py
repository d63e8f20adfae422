"""The public path of the limits on a code's size."""

from decoder_core.base.limits import DEFAULT_LIMITS, SizeLimits

__all__ = ["DEFAULT_LIMITS", "SizeLimits"]
