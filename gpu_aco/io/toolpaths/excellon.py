"""The lines of an Excellon drill file, made ready for their holes to be moved.

A line may leave out X or Y, or repeat the last hole. Here each hole gets a line with both, in
the file's own digits. All other lines stay as they are, and where they are.
"""

import re
from typing import NamedTuple

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.io.toolpaths.number_format import NUMBER, NumberFormat

_XY = f"(?:X({NUMBER}))?(?:Y({NUMBER}))?"
_MOVE = re.compile(f"(G0[0-3])?{_XY}((?:[AIJ]{NUMBER})*)")
_REPEAT = re.compile(rf"R(\d{{1,9}}){_XY}")
_SLOT = re.compile(f"{_XY}G85{_XY}")
_TOOL = re.compile(r"T\d+")
_DEFINED_TOOL = re.compile(r"(?m)^[ \t]*(T\d+)[A-Z].*\n(?=\s*(?:G0[0-3])?[XY])")
_UP = ("M16", "M17", "G05")


class Hit(NamedTuple):
    """A hole, or one cut of a slot."""

    line: int  # among the new lines
    is_hole: bool
    tool: str
    follows_hole: bool  # with no other statement in between, so the two may change places


class Program:
    def __init__(self, text: str, number_format: NumberFormat) -> None:
        self.lines: list[str] = []
        self.hits: list[Hit] = []
        self._format, self._tool = number_format, ""
        self._x = self._y = ""
        self._is_routing = self._is_down = self._follows_hole = False
        self._is_at_hole = False  # and so at a place that depends on the order
        for number, line in enumerate(text.split("\n"), 1):
            try:
                self._read(line)
            except InputError as error:
                raise InputError(f"line {number}: {error}") from None

    def _read(self, line: str) -> None:
        if not (statement := line.strip()):
            self.lines.append(line)
        elif (move := _MOVE.fullmatch(statement)) and not (move[1] or self._is_routing):
            self._drill(move[2], move[3])
        elif repeat := _REPEAT.fullmatch(statement):
            self._repeat(int(repeat[1]), repeat[2], repeat[3])
        else:
            self.lines.append(self._route(move, line) if move else self._command(statement, line))
            self._follows_hole = False

    def _go(self, x: str | None, y: str | None) -> str:
        self._x, self._y = x or self._x, y or self._y
        if not (self._x and self._y):
            raise InputError("the first position lacks X or Y")
        return f"X{self._x}Y{self._y}"

    def _drill(self, x: str | None, y: str | None) -> None:
        self.hits.append(Hit(len(self.lines), True, self._tool, self._follows_hole))
        self.lines.append(self._go(x, y))
        self._follows_hole = self._is_at_hole = True

    def _cut(self) -> None:
        self.hits.append(Hit(len(self.lines), False, self._tool, False))

    def _repeat(self, count: int, x: str | None, y: str | None) -> None:
        if self._is_routing or not self.hits:
            raise InputError("a repeat code follows no hole")
        limits.check_count(len(self.hits) + count, limits.POINTS, "holes")
        for _ in range(count):
            self._drill(self._stepped(self._x, x), self._stepped(self._y, y))

    def _stepped(self, number: str, step: str | None) -> str:
        if step is None:
            return number
        value = self._format.value(number) + self._format.value(step)
        return self._format.written(value, with_point="." in number + step)

    def _route(self, move: re.Match[str], line: str) -> str:
        code, x, y, arc = move.groups()
        self._is_routing |= code == "G00"
        if not (x or y):
            return line
        if self._is_routing and self._is_down and code != "G00":
            if self._is_at_hole:
                raise InputError("a cut begins at the last hole, so the holes cannot be moved")
            self._cut()
        position, was_at_hole, self._is_at_hole = self._go(x, y), self._is_at_hole, False
        return f"{code or ''}{position}{arc}" if was_at_hole else line

    def _command(self, statement: str, line: str) -> str:
        if slot := _SLOT.fullmatch(statement):
            self._cut()
            start, was_at_hole = self._go(slot[1], slot[2]), self._is_at_hole
            self._go(slot[3], slot[4])
            self._is_at_hole = False
            return start + statement[statement.index("G85") :] if was_at_hole else line
        if tool := _TOOL.match(statement):
            if re.match(r"[^;]*[XY]", statement):
                raise InputError("a tool and a position share the line")
            self._tool = tool[0]
        self._is_routing &= statement != "G05"
        self._is_down = statement == "M15" or (self._is_down and statement not in _UP)
        return line


def for_gerbonara(text: str) -> str:
    """The same holes, and straight cuts between the same ends.

    Gerbonara 1.5 reads neither G85 nor arcs, and does not select a tool that is defined in place.
    """
    text = _DEFINED_TOOL.sub(r"\g<0>\1\n", text)
    if not re.search("G85|G0[23]", text):
        return text
    text = re.sub(rf"(?m)^[ \t]*({_XY})G85({_XY})[ \t]*$", r"G00\1\nM15\nG01\4\nM16\nG05", text)
    return re.sub(rf"(?m)^[ \t]*G0[23]({_XY})(?:[AIJ]{NUMBER})*[ \t]*$", r"G01\1", text)
