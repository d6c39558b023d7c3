"""Names an option in an error or a note as the caller spells it.

A message is written with flags: `--symmetric`, `--columns`, or with a value `--table=points`.
Errors, and the notes of problems and results, pass through `respelled`.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Spelling = Callable[[str, str | None], str]  # from a flag with no dashes, and its value if any

# A flag begins a word. Users' text is quoted in messages, so it stays as it is.
_VALUE = r"""'[^']*'|"[^"]*"|\S*[^\s,.:;)]"""
_FLAG = re.compile(rf"(?<![^\s(])--([a-z][a-z\d-]*)(?:=({_VALUE}))?(?![\w-]|\.\w)")
_FLAGS_OF_OTHER_PROGRAMS = ("gpus", "install")
_SWITCHES = ("symmetric", "revisit", "resume", "open", "bound", "keep_order", "flip")


def as_flag(flag: str, value: str | None) -> str:
    return f"--{flag}" if value is None else f"--{flag} {value}"


def as_keyword(flag: str, value: str | None) -> str:
    name, setting = parameter(flag, value)
    if isinstance(setting, str) and not re.fullmatch(r"-?[\d.]+|['\"].*", setting):
        setting = f'"{setting}"'
    return f"`{name}`" if setting is None else f"`{name}={setting}`"


def parameter(flag: str, value: str | None) -> tuple[str, str | bool | None]:
    """The library's parameter behind a flag, and what the flag sets it to."""
    name = flag.replace("-", "_")
    if name == "directed":
        return "symmetric", False
    if name.startswith("no_"):
        return name.removeprefix("no_"), False
    return name, True if name in _SWITCHES else value


_spelling: Spelling = as_keyword


@contextmanager
def spelling_options(spelling: Spelling) -> Iterator[None]:
    """Spell options in this way during the block, in every thread."""
    global _spelling
    before, _spelling = _spelling, spelling
    try:
        yield
    finally:
        _spelling = before


def respelled(message: str) -> str:
    def spell(found: re.Match[str]) -> str:
        return found[0] if found[1] in _FLAGS_OF_OTHER_PROGRAMS else _spelling(found[1], found[2])

    return _FLAG.sub(spell, message)
