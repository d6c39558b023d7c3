"""A fleet's times as people read them. `unit` is a `Fleet`'s `time_unit`."""

import math
from datetime import UTC, datetime

SECONDS = {"s": 1, "min": 60, "h": 3600}
_UNIX_TIMES = 1e9, 1e10  # in seconds, from the year 2001


def plain(number: float) -> str:
    return f"{number:.13g}"


def is_timestamp(time: float, unit: str) -> bool:
    return unit == "s" and _UNIX_TIMES[0] <= time < _UNIX_TIMES[1]


def clock(time: float, unit: str, exact: bool = False) -> str:
    """As in "8:05", "25:30" on the next day, or a date in UTC. Only an `exact` one has seconds."""
    if is_timestamp(time, unit):
        moment = datetime.fromtimestamp(round(time) + 30 * (not exact), UTC)
        return f"{moment:%Y-%m-%d %H:%M}" + f":{moment:%S}" * (exact and moment.second > 0)
    return _in_hours(time, unit, exact)


def _in_hours(time: float, unit: str, exact: bool) -> str:
    if not unit or time == math.inf:
        return plain(time) if exact or time >= 1e7 else f"{time:.7g}"
    seconds = round(time * SECONDS[unit])
    minutes, seconds = divmod(seconds if exact else seconds + 30, 60)
    return "{}:{:02}".format(*divmod(minutes, 60)) + f":{seconds:02}" * (exact and seconds > 0)


def span(duration: float, unit: str, exact: bool = False) -> str:
    """As in "1 h 5 min"."""
    if not unit or duration == math.inf:
        return clock(duration, "", exact)
    counts = map(int, _in_hours(duration, unit, exact).split(":"))
    parts = zip(counts, ("h", "min", "s"), strict=False)
    return " ".join(f"{count} {name}" for count, name in parts if count) or "0 min"
