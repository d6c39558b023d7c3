"""Errors that name nodes. The library counts nodes from 0, and a file has its own numbers."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import SupportsInt

from gpu_aco.errors import InputError


class NodeError(InputError):
    """An InputError whose message has one `{}` for each node that it names."""

    def __init__(self, template: str, *nodes: SupportsInt) -> None:
        self.template = template
        self.nodes = [int(node) for node in nodes]
        super().__init__(template.format(*self.nodes))


@contextmanager
def numbered(number: Callable[[int], object]) -> Iterator[None]:
    """Reword any NodeError from the block, so that it calls node i `number(i)`."""
    try:
        yield
    except NodeError as error:
        raise InputError(error.template.format(*map(number, error.nodes))) from None
