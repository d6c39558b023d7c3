"""Parses one cell's time of day, date, duration or windows, as people and programs write them."""

import re
from typing import NamedTuple

from gpu_aco.problem.tables.words import TIME_UNITS

DAY = 24 * 60
MINUTES = {"s": 1 / 60, "min": 1.0, "h": 60.0}
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NUMBER = r"\d{1,9}(?:[.,]\d+)?"
_SPAN = re.compile(
    "(?:pt|p0dt)?"
    + "".join(rf"(?:({_NUMBER}) ?(?:{words})\.? ?)?" for words in TIME_UNITS.values())
    + r"(\d\d)?"
)
_WEEKDAY = r"(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"
_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]{{0,6}}\.?"
_DATE = (
    rf"(?:{_WEEKDAY},? )?(?:\d{{1,4}}(?P<gap>[-/.])\d\d?(?P=gap)\d{{1,4}}"
    rf"|(?:\d\d?[- ]{_MONTH}|{_MONTH} \d\d?,?)[- ]\d{{2,4}})"
)
_DAY = re.compile(rf"{_DATE}|{_WEEKDAY}")
_CLOCK = re.compile(
    rf"(?:(?P<days>\d{{1,3}}) days?,? |(?P<date>{_DATE})(?:t|,? ))?"
    r"(?P<hours>\d{1,3})(?:(?P<mark>[:.,h])(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?(?:m\.?)?|(?P<word>h|hrs|uhr|uur|o'clock))?"
    r" ?(?P<zone>(?:z|utc|gmt)?(?:(?P<ahead>[-+]\d\d?):?(?P<more>[0-5]\d)?)?)"
)
_WORDS = {"noon": "12:00", "midday": "12:00", "12 noon": "12:00", "midnight": "0:00"}
_RANGE = re.compile(r" ?[–—~] ?| (?:-|to|until|till|and|bis|tot|a|à) | ?\.\. ?")
_OPEN_ENDED = re.compile(
    r"(?:(before|by|until|till|not after|pre-?|bis|vor|avant|antes de las|<=?)"
    r"|(?:after|from|not before|ab|nach|après|después de las|>=?)) ?(.+)"
)
_HALF_DAY = re.compile(r"(?:(am|mornings?|vormittags?)|pm|afternoons?|nachmittags?)(?: only)?")
_WORKDAYS = re.compile(r"\(?\b(?:mo(?:n|nday)? ?[-–] ?(?:fri?|friday|sat?|sun?|so)|daily)\b[):]?")
_BETWEEN_WINDOWS = re.compile(r" ?[;|&] ?| [+/] | (?:and|or|und|oder|y|et) |, |(?<=:\d\d)[,/]")


class Moment(NamedTuple):
    minutes: float  # from midnight
    date: str = ""
    zone: float | None = None  # minutes ahead of UTC


def tidy(cell: str) -> str:
    return " ".join(cell.casefold().split())


def is_day(cell: str) -> bool:
    """Whether it is a date with no time, or a day of the week."""
    return _DAY.fullmatch(tidy(cell)) is not None


def moment(cell: str) -> Moment | None:
    """Parse 8:30, 2 pm, 8h30, noon or 2026-03-02 08:30:00+01. A plain number gives None."""
    text = tidy(cell)
    found = _CLOCK.fullmatch(_WORDS.get(text, text))
    if not found or not (found["mark"] in (":", "h") or found["half"] or found["word"]):
        return None
    if found["zone"].startswith("-") and not (found["date"] or found["seconds"]):
        return None  # 9:00-12:00 is a window
    hours, zone, days = int(found["hours"]), None, int(found["days"] or 0)
    if found["half"]:
        if hours > 12 and (found["half"] == "a" or hours > 23):
            return None
        hours = hours % 12 + 12 * (found["half"] == "p")
    if found["zone"]:
        ahead = found["ahead"] or "+0"
        zone = 60 * int(ahead) + int(ahead[0] + (found["more"] or "0"))
    date = found["date"] or ""
    if date.startswith(("1899-12", "1900-01")):  # Excel's dates for a time alone, or past 24:00
        date, days = "", int(date[-2:]) * date.startswith("1900")
    minutes = 60 * hours + int(found["minutes"] or 0) + float(found["seconds"] or 0) / 60
    return Moment(DAY * days + minutes, date, zone)


def span(cell: str) -> float | None:
    """Parse a duration such as 10 min, 1.5 h, 1h30, PT10M or 0:10. A plain number gives None."""
    found = _SPAN.fullmatch(text := tidy(cell))
    if found and any(found.groups()[:3]) and not (found[4] and (found[2] or found[3])):
        counts = (float((count or "0").replace(",", ".")) for count in found.groups())
        hours, minutes, seconds, more_minutes = counts
        return 60 * hours + minutes + more_minutes + seconds / 60
    at = moment(text) if ":" in text and not text.endswith("m") else None
    return at.minutes if at and not at.date else None


def windows_in(cell: str) -> list[tuple[str, str]] | None:
    """The ends of each window in "8:30-12:00; 2-4 pm" or "before noon". An open end is empty."""
    text = _WORKDAYS.sub("", tidy(cell)[:500]).strip()
    several = [_ends(part) for part in _BETWEEN_WINDOWS.split(text)]
    if all(several):
        return [*filter(None, several)]
    return [ends] if (ends := _ends(text)) else None


def is_window(cell: str) -> bool:
    ends = [end for window in windows_in(cell) or () for end in window if end]
    return bool(ends) and all(moment(end) or re.fullmatch(_NUMBER, end) for end in ends)


def _ends(window: str) -> tuple[str, str] | None:
    if moment(window):
        return None
    if half := _HALF_DAY.fullmatch(window):
        return ("", "12:00") if half[1] else ("12:00", "")
    text = window.removeprefix("between ").strip("[]() ")
    date = re.match(rf"{_DATE},? ", text)  # one date may stand before both ends
    day = date[0] if date and not re.search(_DATE, text[date.end() :]) else ""
    ends = _RANGE.split(re.sub("^(?:from|von|van|de) ", "", bare := text.removeprefix(day)))
    for separator in "-,/":
        ends = ends if len(ends) == 2 else [end.strip() for end in bare.split(separator)]
    if len(ends) != 2:
        if not (found := _OPEN_ENDED.fullmatch(text)):
            return None
        return ("", found[2]) if found[1] else (found[2], "")
    first, last = ends
    if (half := re.search(r"[ap]\.?m\.?$", last)) and first[-1:].isdigit():
        same, closes = moment(first + half[0]), moment(last)
        fits = same and closes and same.minutes <= closes.minutes
        first += half[0] if fits else "am"
    return day + first, day + last
