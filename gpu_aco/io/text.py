"""Turns an input's bytes into text, and text into lines.

No library detects the encoding: they score prose, and charset_normalizer takes a UTF-8 table with
one € in it for Windows-1252.
"""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.problem.numbering import quoted

_BLOCK = 1 << 16

FENCE = re.compile(r"^[ \t]*(?:`{3,}|~{3,})[ \t]?[\w+-]*[ \t\r]*$", re.MULTILINE)
_FENCE_WITHIN = 2000  # characters from the start

_MARKS = {  # UTF-32's mark begins with UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([A-Za-z][-\w]*)""")
# Signs of another code page read as Windows-1252: runs of accents, symbols inside words, and
# letters that western languages rarely have, or rarely have at that place in a word.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{3}|^[^ -~]+$|[ðþýÐÞÝ]|[ìùòÈÌ][a-z]|[a-z][¹³¾]"
    r"|[¡-¬¯±µ¶\xb8¹³¼-¾×÷ƒ†‡\u02c6‰Ÿ][^\W\d]"
)


def decode(data: bytes, encoding: str | None = None) -> str:
    return decode_or_guess(data, encoding)[0]


def decode_or_guess(data: bytes, encoding: str | None) -> tuple[str, bool]:
    """Text whose lines end in "\\n", and whether Windows-1252 was a guess.

    A byte-order mark outranks `encoding`, and that outranks what XML declares.
    """
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_utf16(data) or _declared(data)
    try:
        text, guessed = (data.decode(chosen), False) if chosen else _utf8_or_windows(data)
    except UnicodeError as error:
        place = f" at byte {error.start}" if isinstance(error, UnicodeDecodeError) else ""
        fault = f"the file is not {chosen or 'UTF-8 or Windows-1252'} text{place}"
        raise InputError(f"{fault}: name its encoding with --encoding") from None
    except (LookupError, ValueError):
        raise InputError(f"{chosen!r} is not a known text encoding: use --encoding") from None
    if "\0" in text:
        raise InputError("the file is not text, an .xlsx workbook or a .npy array")
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS ended a file with Ctrl-Z
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = _without_fence(text)
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text, guessed


def _without_fence(text: str) -> str:
    """Blank the two lines of a Markdown code fence, so that the others keep their numbers."""
    opening = FENCE.search(text, 0, _FENCE_WITHIN)
    if opening is None or text.count('"', 0, opening.start()) % 2:  # the latter is inside a cell
        return text
    body, *after = FENCE.split(text[opening.end() :], maxsplit=1)
    before = text[: opening.start()]
    if after and after[0].strip():
        line = 1 + before.count("\n") + body.count("\n")
        raise InputError(
            f"line {line} closes a Markdown fence, and more follows: keep only the data"
        )
    return before + body


def warn_of_garbled_names(names: Iterable[str]) -> list[str]:
    """For names that were read as Windows-1252: a note, if they look like another code page."""
    for name in names:
        if not name.isascii() and _NOT_WESTERN.search(name):
            fault = (
                f"the file is not UTF-8, and read as Windows-1252 it has the name {quoted(name)}"
            )
            return [f"{fault}: name its code page with --encoding, such as cp1250, cp1251 or gbk"]
    return []


def _declared(data: bytes) -> str | None:
    """The encoding that XML declares. A UTF is ignored, since editors often leave it in wrongly."""
    found = _DECLARATION.match(data, 0, 200)
    return found[1].decode() if found and not found[1].lower().startswith(b"utf") else None


def _unmarked_utf16(data: bytes) -> str | None:
    """Detect UTF-16 with no byte-order mark: every other byte of its ASCII characters is zero."""
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _utf8_or_windows(data: bytes) -> tuple[str, bool]:
    try:
        return data.decode("utf-8"), False
    except UnicodeDecodeError:
        # Refuse UTF-8 with a few damaged bytes, since Windows-1252 would garble every accent.
        attempt = data[: 1 << 20].decode("utf-8", "replace")
        accents = len(attempt) - len(attempt.encode("ascii", "ignore"))
        if accents and accents >= 2 * attempt.count("\ufffd"):
            raise
        return data.decode("cp1252"), True


def lines_of(text: str) -> Iterator[str]:
    """The lines with their ends."""
    return chain.from_iterable(map(io.StringIO, blocks_of(text)))


def blocks_of(text: str) -> Iterator[str]:
    """Runs of whole lines, so that a large text is never copied at once."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _BLOCK) + 1 or len(text)
        # Only the last line can be longer than a block.
        last_line = text.rfind("\n", 0, stop - 1) + 1
        if stop - last_line > limits.LINE_CHARACTERS:
            line = 1 + text.count("\n", 0, last_line)
            fault = f"is longer than the limit of {limits.LINE_CHARACTERS:,} characters"
            raise InputError(f"line {line} {fault}")
        yield text[start:stop]
        start = stop
