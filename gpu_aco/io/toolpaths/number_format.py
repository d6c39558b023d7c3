"""How a drill file's numbers are to be read. Where the file leaves any doubt, it is refused.

X0125 may be 0.125, 1.25 or 12.5. That depends on how many digits a number has before and after
its point, and on which zeros are left out.
"""

import re
import warnings
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from gpu_aco.errors import InputError
from gpu_aco.io import files
from gpu_aco.io.text import decode
from gpu_aco.problem.numbering import quoted

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)"

_FIRST_POSITION = re.compile(r"^[ \t]*(?:G0[0-3])?[XY][-+.\d]", re.MULTILINE)
_COMMENT = re.compile(r";.*")
_DIGITS = re.compile(r"[XY][-+]?(\d+)(?![.\d])")  # of a number that has no point
_ZEROS = re.compile(r"^[ \t]*(?:(?:INCH|METRIC|M7[12]),[LT]Z|; Format *:)", re.MULTILINE)
_KICAD = re.compile(r"; ?FORMAT=\{([1-6]):([1-6]) ?/")
_UNSTATED = 6, 7  # digits that no file has
_OF_INCHES = 2, 4  # which the format prescribes
_ADVICE = "export the file again with decimal points"


class NumberFormat(NamedTuple):
    is_metric: bool
    digits: tuple[int, int]  # before and after the point
    omits: str  # the "leading" or the "trailing" zeros

    def value(self, number: str) -> Decimal:
        if "." in number:
            return Decimal(number)
        lacking = sum(self.digits) - len(number.lstrip("+-"))
        return Decimal(number).scaleb(lacking * (self.omits == "trailing") - self.digits[1])

    def written(self, value: Decimal, with_point: bool) -> str:
        """With all its zeros, so that it reads the same whichever may be left out."""
        if with_point:
            return f"{value:.{max(1, -int(value.as_tuple().exponent))}f}"
        return f"{int(value.scaleb(self.digits[1])):0{sum(self.digits) + (value < 0)}d}"

    def for_gerbonara(self) -> Any:
        from gerbonara.cam import FileSettings
        from gerbonara.utils import MM, Inch

        unit = MM if self.is_metric else Inch
        return FileSettings(unit=unit, zeros=self.omits, number_format=self.digits)


def parsed(text: str, settings: Any) -> Any:
    """Gerbonara's reading of a drill file."""
    from gerbonara import ExcellonFile

    try:
        with warnings.catch_warnings(action="ignore"):  # about statements that it passes over
            found = ExcellonFile.from_string(text, settings)
    except SyntaxError as error:
        statement = str(error).partition('"')[2].rpartition('": ')[0]
        cause = str(error.__cause__.args[0] if error.__cause__ else error).rstrip(".:")
        raise InputError(f"{quoted(statement)} cannot be read: {cause[:200].lower()}") from None
    if found.import_settings.notation != "absolute":
        raise InputError("its coordinates are incremental: export it with absolute ones")
    return found


def number_format_of(text: str, source: files.Source) -> tuple[NumberFormat, list[str]]:
    """The format, and a note if another file had to tell it."""
    from gerbonara.cam import FileSettings

    if (first := _FIRST_POSITION.search(text)) is None:
        raise InputError("this drill file has no holes")
    header, notes = text[: first.start()], []
    kicad = _KICAD.search(header)
    stated = (int(kicad[1]), int(kicad[2])) if kicad else _UNSTATED
    settings = parsed(header, FileSettings(number_format=stated, zeros="leading")).import_settings
    unit, digits, omits = settings.unit, settings.number_format, settings.zeros
    knows_digits, knows_zeros = digits != _UNSTATED and all(digits), bool(_ZEROS.search(header))
    numbers = [x for x in _DIGITS.findall(_COMMENT.sub("", text)) if x.strip("0")]
    if numbers and not knows_digits and (beside := _from_file_beside(source)):
        name, other = beside
        unit, digits, knows_digits = unit or other.unit, other.number_format, True
        if not knows_zeros and other.zeros in ("leading", "trailing"):
            omits, knows_zeros = other.zeros, True
        notes.append(f"the number format is that of {quoted(name)}, which the output needs too")
    if unit is None:
        raise _uncertain("it says neither INCH nor METRIC")
    is_metric = unit.shorthand == "mm"
    if not knows_digits:
        digits = _OF_INCHES
        # Six digits with a zero in front show that inches are written as prescribed.
        is_padded = any(number[0] == "0" for number in numbers)
        if numbers and (is_metric or not (knows_zeros or is_padded)):
            raise _uncertain(f"nothing says where the point is in {quoted(numbers[0])}")
    for number in numbers:
        if len(number) > sum(digits):
            raise _uncertain(f"{quoted(number)} has more than {sum(digits)} digits")
        if len(number) < sum(digits) and not knows_zeros:
            raise _uncertain(f"nothing says which zeros {quoted(number)} leaves out")
    return NumberFormat(is_metric, digits, omits), notes


def _uncertain(cause: str) -> InputError:
    return InputError(f"the drill file's number format is not certain, since {cause}: {_ADVICE}")


def _from_file_beside(source: files.Source) -> tuple[str, Any] | None:
    """Allegro and Zuken keep the format in a second file."""
    from gerbonara.excellon import parse_allegro_ncparam, parse_zuken_logfile

    if isinstance(source, bytes) or source == files.STDIN:
        return None
    path = Path(source)
    readers = {
        path.with_suffix(".fdl"): parse_zuken_logfile,
        path.with_name("nc_param.txt"): parse_allegro_ncparam,
        path.with_name("ncdrill.log"): parse_allegro_ncparam,
    }
    for other, read in readers.items():
        if other.is_file():
            try:
                settings = read(decode(files.read_bytes(other)))
            except (SyntaxError, TypeError, ValueError) as error:
                raise _uncertain(f"{quoted(other.name)} cannot be read ({error})") from None
            if settings and settings.notation != "absolute":
                raise InputError("its coordinates are incremental: export it with absolute ones")
            if settings and all(settings.number_format):
                return other.name, settings
    return None
