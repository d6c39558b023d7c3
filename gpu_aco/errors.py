"""The errors that gpu-aco raises on purpose. Each message is one line, written for the user.

A message names an option by its flag, and `spelling.py` respells that for the caller.
"""

from collections.abc import Collection

from gpu_aco.spelling import respelled


class GpuAcoError(Exception):
    """The base of every error below."""

    exit_code = 1

    def __str__(self) -> str:
        return respelled(super().__str__())


class InputError(GpuAcoError, ValueError):
    """A file, an array or an option is wrong."""

    exit_code = 2


class BackendError(GpuAcoError, RuntimeError):
    """A backend cannot run here, or has run out of memory."""


class RoadsError(GpuAcoError):
    """A routing server is down, too slow or answers with an error, or a map cannot be used."""


class NoTourError(GpuAcoError):
    """The search found no tour that avoids the forbidden arcs."""

    exit_code = 3


def did_you_mean(given: object, known: Collection[str]) -> str:
    """The end of a message about a misspelt name, with the nearest ones. Empty if none is near."""
    from difflib import SequenceMatcher, get_close_matches

    spellings = {name.lower(): name for name in known}
    word = str(given)[:100].lower()
    if nearest := get_close_matches(word, spellings):  # keep those about as near as the first
        cutoff = SequenceMatcher(a=nearest[0], b=word).ratio() - 0.1
        nearest = get_close_matches(word, nearest, cutoff=cutoff)
    return f": did you mean {' or '.join(spellings[name] for name in nearest)}?" if nearest else ""


def not_one_of(what: str, given: object, known: Collection[str]) -> InputError:
    """The error for a name that is not among the known ones. It suggests the nearest."""
    hint = did_you_mean(given, known)
    return InputError(f"{what} must be one of {', '.join(known)}, not {given!r}{hint}")
