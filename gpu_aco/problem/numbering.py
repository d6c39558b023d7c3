"""Errors that name nodes. The library counts nodes from 0, and a file has its own numbers."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, SupportsInt

from gpu_aco.errors import GpuAcoError, InputError, NoTourError


class _AboutNodes(GpuAcoError):
    """An error whose message has one `{}` for each node that it names."""

    def __init__(self, template: str, *nodes: SupportsInt) -> None:
        self.template = template
        self.nodes = [int(node) for node in nodes]
        super().__init__(template.format(*self.nodes))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.template, *self.nodes)


class NodeError(_AboutNodes, InputError):
    """Input that is wrong at these nodes."""


class ObstacleError(_AboutNodes, NoTourError):
    """A plain reason why no tour exists."""


@contextmanager
def numbered(number: Callable[[int], object]) -> Iterator[None]:
    """Reword any error about nodes from the block, so that it calls node i `number(i)`."""
    try:
        yield
    except _AboutNodes as error:
        kind = NoTourError if isinstance(error, NoTourError) else InputError
        raise kind(error.template.format(*map(number, error.nodes))) from None


def literal(text: str) -> str:
    """The user's text as part of a `NodeError`'s template."""
    return text.replace("{", "{{").replace("}", "}}")


def quoted(text: str) -> str:
    """A piece of the user's text, short and printable enough for a one-line message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
