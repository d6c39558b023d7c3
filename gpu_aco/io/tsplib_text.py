"""The syntax of TSPLIB files: keywords with values, and sections of numbers.

tsplib95 supplies the keywords, their types and the matrix layouts. Three parts of it are replaced:
its splitter, which finds keywords inside comments and lets a repeated one overwrite the first;
its sections, which cost a Python object for each number; and its distances, whose GEO has the
wrong π.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.io.text import lines_of
from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.numbering import quoted

# A line that starts with a word. The leading "\n" lets the search skip through numbers quickly.
_WORD = re.compile(r"\n[^\S\n]*(?!(?:inf|infinity|nan)\b)([A-Z]\w*)[^\S\n]*(:?)", re.IGNORECASE)
_BLOCK = 1 << 20  # characters that are parsed at a time
_PLAIN_WORDS = ("NAME", "COMMENT", "SCALE")  # ordinary words too, with which a title may start
_SPACE = re.compile(r"\s")


@dataclass(frozen=True)
class Section:
    """The numbers under one keyword."""

    keyword: str
    line: int  # of the keyword
    text: str

    @property
    def width(self) -> int:
        """How many words its first line has."""
        first_line = re.search(r"\S.*", self.text)
        return len(first_line[0].split()) if first_line else 0

    def numbers(self) -> NDArray[Any]:
        """All the numbers, however they are spread over lines. They are int64 if all are whole."""
        blocks = [np.empty(0, np.int64)]
        start = 0
        while start < len(self.text):
            space = _SPACE.search(self.text, start + _BLOCK)
            stop = space.end() if space else len(self.text)
            if (block := self.text[start:stop].replace("\n", " ")).strip():
                blocks.append(self._parse(block))
            start = stop
        return np.concatenate(blocks)

    def _parse(self, block: str) -> NDArray[Any]:
        try:
            values = np.loadtxt([block], comments=None, ndmin=1)
        except ValueError:
            raise self._fault(None) from None
        if (np.abs(values) < 2.0**53).all():
            whole = values.astype(np.int64)
            return whole if (whole == values).all() else values
        try:
            return np.array(block.split(), np.int64)  # slower, but exact
        except (ValueError, OverflowError):
            return values

    def rows(self, width: int) -> NDArray[np.float64]:
        """One row for each line that is not blank."""
        if not self.text or self.text.isspace():
            return np.empty((0, width))
        try:
            lines = io.BytesIO(self.text.encode())
            rows = np.loadtxt(lines, comments=None, ndmin=2, encoding="utf-8")
        except ValueError:
            raise self._fault(width) from None
        if rows.shape[1] != width:
            raise self._fault(width)
        return rows

    def lines(self) -> list[NDArray[Any]]:
        """The numbers of each line that is not blank, however many it has."""
        ends = np.cumsum([len(line.split()) for line in self.text.split("\n")])
        return [line for line in np.split(self.numbers(), ends) if len(line)]

    def order(self, firsts: NDArray[Any], known: Nodes, what: str) -> Nodes:
        """The order of lines that begin with `firsts`, which must be the `known` numbers."""
        places = nodes_of(whole_numbers(firsts, self.keyword), known, self.keyword, what)
        if (listed := np.bincount(places)).max() > 1:
            raise InputError(f"{self.keyword} lists {what} {known[listed.argmax()]} twice")
        return np.argsort(places)

    def _fault(self, width: int | None) -> InputError:
        """Walk the lines, which is slow, to say where the bulk parser failed."""
        for number, line in enumerate(lines_of(self.text), self.line):
            words = line.split()
            for word in words:
                try:
                    float(word.replace("_", "?"))
                except ValueError:
                    return InputError(f"line {number}: {quoted(word)} is not a number")
            if words and width and len(words) != width:
                fault = f"{self.keyword} needs {width} numbers on a line, not {len(words)}"
                return InputError(f"line {number}: {fault}")
        return InputError(f"line {self.line}: {self.keyword} holds something other than numbers")


def parse(text: str, *further: str) -> tuple[dict[str, Any], dict[str, Section]]:
    """The values and the sections of a file, each by its keyword in upper case.

    The values of `further` keywords are left as text.
    """
    import tsplib95

    fields = tsplib95.models.StandardProblem.fields_by_keyword
    fields = fields | {"SCALE": fields["DIMENSION"], "GRID_SIZE": fields["NAME"]}  # LKH's keywords
    values: dict[str, Any] = {}
    sections: dict[str, Section] = {}
    in_section = False
    for line, word, colon, body in _entries(text):
        keyword = word.upper()
        if keyword == "EOF":
            continue
        if keyword in sections or (keyword in values and keyword != "COMMENT"):
            raise InputError(f"line {line}: {keyword} is given twice")
        if keyword.endswith("_SECTION"):
            sections[keyword] = Section(keyword, line, body)
            in_section = True
            continue

        value, _, rest = body.partition("\n")
        if keyword in further and word.isupper() and (colon or value.strip()[:1].isdigit()):
            values[keyword] = value.strip()
        elif keyword in fields and (colon or word.isupper() or keyword not in _PLAIN_WORDS):
            try:
                values[keyword] = fields[keyword].parse(value.strip())
            except tsplib95.exceptions.ParsingError:
                fault = f"{keyword} must be a whole number, not {quoted(value.strip())}"
                raise InputError(f"line {line}: {fault}") from None
        elif in_section or (colon and word.isupper() and values):
            raise InputError(f"line {line}: {quoted(word)} is not a number or a TSPLIB keyword")
        # Anything else above the data is a title, or a comment that runs on.
        if stray := re.search(r"^[^\S\n]*[-+.]?\d[-+.\deE \t]*$", rest, re.MULTILINE):
            line += 1 + rest.count("\n", 0, stray.start())
            raise InputError(f"line {line}: these numbers are not under a section's keyword")
    return values, sections


def _entries(text: str) -> Iterator[tuple[int, str, str, str]]:
    """For each line that starts with a word: its number, the word, any colon, and what follows."""
    text = f"\n{text}\nEOF"
    line = seen = 0
    ended = False
    for match, following in pairwise(_WORD.finditer(text)):
        line += text.count("\n", seen, match.end())
        seen = match.end()
        body = text[seen : following.start()]
        at_eof = match[1].upper() == "EOF"
        if (at_eof and body.strip()) or (ended and not at_eof):
            raise InputError(f"line {line}: the file goes on after EOF")
        ended = at_eof
        yield line, match[1], match[2], body


def whole_numbers(values: NDArray[Any], where: str) -> Nodes:
    if len(bad := values[~(np.abs(values) < 2.0**53) | (values != np.rint(values))]):
        raise InputError(f"{where} has {bad[0]} where a node's number should be")
    return values.astype(np.int64)


def nodes_of(numbers: Nodes, known: Nodes, where: str, what: str = "node") -> Nodes:
    """The nodes that have these numbers, among the ascending `known` ones."""
    nodes = np.searchsorted(known, numbers).clip(max=len(known) - 1)
    if len(unknown := numbers[known[nodes] != numbers]):
        span = f"the {what}s {known[0]} to {known[-1]}"
        raise InputError(f"{where} names {what} {unknown[0]}, which is not among {span}")
    return nodes
