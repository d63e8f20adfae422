"""Advice that the readers of files and of arrays both give."""

from collections.abc import Collection


def length_hint(lengths: Collection[int], count: int) -> str:
    """To add to an error about `count` values, which do not make frames of one of the `lengths`."""
    if 8176 in lengths and count and count % 8160 == 0:
        return "; C2 is sent in frames of 8,160 values, and the code for those is ccsds-8160-7136"
    return ""
