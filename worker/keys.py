"""The names of our keys in Redis."""


def key(*parts: str) -> str:
    return ":".join(("ldpc-witness", *parts))


UNFINISHED = key("unfinished")
"""The ids of the jobs that need workers. Each one's score is the number of its pieces that are out."""
