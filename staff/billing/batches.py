"""Splits a long stream into lists, as `itertools.batched` does from Python 3.12."""

from collections.abc import Iterator
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")


def split_into_batches(items: Iterator[Item], size: int) -> Iterator[list[Item]]:
    while True:
        batch = list(islice(items, size))
        if not batch:
            return
        yield batch
