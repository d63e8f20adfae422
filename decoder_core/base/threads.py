"""Plain threads for work that releases the GIL."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from numbers import Integral
from typing import TypeVar

from decoder_core.base.budget import Budget
from decoder_core.base.cores import available_cores
from decoder_core.base.errors import InputError, quoted

Item = TypeVar("Item")


def thread_count(threads: int | None) -> int:
    if threads is None:
        return available_cores()
    if isinstance(threads, bool) or not isinstance(threads, Integral) or threads < 1:
        raise InputError(f"must be a whole number from 1, not {quoted(threads)}", ("threads",))
    return int(threads)


def in_threads(count: int, work: Callable[[Budget], None], budget: Budget) -> None:
    """Run `work` so many times at once. Ctrl-C, or a failure in one thread, ends the others' budget."""
    if count <= 1:
        work(budget)
        return
    abandoned = False
    shared = replace(budget, cancelled=lambda: abandoned or budget.exhausted)

    def work_or_abandon() -> None:
        nonlocal abandoned
        try:
            work(shared)
        except BaseException:
            abandoned = True
            raise

    with ThreadPoolExecutor(count - 1) as pool:
        try:
            others = [pool.submit(work_or_abandon) for _ in range(count - 1)]
            work(shared)
            for other in others:
                other.result()
        finally:
            abandoned = True


def for_each(
    items: Sequence[Item], work: Callable[[Item, Budget], None], budget: Budget, threads: int
) -> None:
    """Share the items among threads, in order, until they or the budget end."""
    waiting = deque(items)

    def take_items(budget: Budget) -> None:
        while not budget.exhausted:
            try:
                item = waiting.popleft()
            except IndexError:
                return
            work(item, budget)

    in_threads(min(threads, len(items)), take_items, budget)
