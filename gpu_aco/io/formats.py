"""Tells a file's format from its first characters, and names the formats that are not read."""

import re
from collections import Counter
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.io.text import FENCE

GZIP, ZIP, NPY = b"\x1f\x8b", b"PK\x03\x04", b"\x93NUMPY"
PICKLE = rb"\x80[\x02-\x05]"
HEAD = 1 << 16

# A table may start with a bracket too, as in "[1] Depot,0,0" or "<b>,0,0".
_JSON = re.compile(r"""[\s\x1e]*(?:\{\s*["'}]|\[\s*[\[{]|\[[^\[\]]*\]\s*\Z)""")
_XML = re.compile(r"\s*<(?:\?xml|!--|!doctype|(?:\w+:)?(?:gpx|kml|svg|html)\b|[^<>]*\sxmlns)", re.I)
_TSPLIB = re.compile(
    r"^[^\S\n]*(?:(?:DIMENSION|EDGE_WEIGHT_TYPE)[^\S\n]*:|TYPE[^\S\n]*:[^\S\n]*(?:A?TSP|SOP|TOUR)\b"
    r"|(?:NODE_COORD|EDGE_WEIGHT|EDGE_DATA|TOUR)_SECTION\b)",
    re.IGNORECASE | re.MULTILINE,
)
_SOLOMON = re.compile(
    r"^[ \t]*(?:VEHICLES?\s+NUMBER[ \t]+CAPACITY\s*$|CUST NO\. +XCOORD)",
    re.IGNORECASE | re.MULTILINE,
)
# Its header, Allegro's, or else a tool and then a hole.
_EXCELLON = re.compile(r"^[ \t]*(?:M48[ \t]*$|;LEADER:|T\d[\d.A-Z]*\s+X[-+.\d]+Y[-+.\d]+$)", re.M)
_POSITION_OR_END = re.compile(r"^[ \t]*(?:(?:G00)?X[-+.\d]+Y|M30)", re.M)
_DIMENSION = re.compile(r"^DIMENSION *: *(\d{1,18})\s", re.MULTILINE)

AS_PLACES = "export its points as GeoJSON, GPX or CSV"
AS_ROADS = "give it to --roads beside the stops, with a name that ends in .osm.pbf or .osm"
AS_EDGES = "write it as a table of from, to and cost"
AS_CSV, UNPACK = "save its table as CSV", "unpack it, or use gzip"
AS_BATCH = "give it to gpu-aco batch"
CVRP_LINE = r"(?i)depot.{3,150}customer(?:[^a-df-z\n]{200}|[^a-df-z\n]{4,200}(?:capacity|demand))"
_BINARY = {
    rb"\xd0\xcf\x11\xe0": ("an .xls or encrypted workbook", "save it as .xlsx or CSV"),
    rb"%PDF-": ("a PDF document", AS_CSV),
    rb"\{\\rtf": ("an RTF document", "save it as plain text"),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": ("a picture", "give its points as a table"),
    rb"PAR1\x15": ("a Parquet file", AS_CSV),
    rb"ARROW1\0": ("an Arrow or Feather file", AS_CSV),
    rb"SQLite format 3\0": ("an SQLite database or a GeoPackage", AS_PLACES),
    rb"\0\0\x27\x0a\0": ("a shapefile", AS_PLACES),
    rb"fgb\x03": ("a FlatGeobuf file", AS_PLACES),
    rb"[\x0c\x0e].{7}\.FIT": ("a Garmin FIT file", AS_PLACES),
    rb"\0\0\0.\n\tOSMHeader": ("an OpenStreetMap extract", AS_ROADS),
    rb"\x89HDF": ("an HDF5 file", "save its array as .npy"),
    rb"MATLAB \d\.\d MAT": ("a MATLAB file", AS_CSV),
    PICKLE: ("a Python pickle", "save its array as .npy"),
    rb"BZh\d1AY": ("a bzip2 file", UNPACK),
    rb"\xfd7zXZ": ("an xz file", UNPACK),
    rb"\x28\xb5\x2f\xfd": ("a Zstandard file", UNPACK),
    rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]": ("a 7z, RAR or tar archive", UNPACK),
}
_TEXT = {
    CVRP_LINE: ("a file with one CVRP a line", AS_BATCH),
    r"\Aversion https://git-lfs": ("a Git LFS pointer", "get the file itself with git lfs pull"),
    r"\A(?://|/\*).*\n\s*[\[{]": ("JSON under a comment", "remove that line"),
    r"\A%%MatrixMarket": ("a Matrix Market file", AS_EDGES),
    r"^p (?:sp|edge|col|max|min|aux) .*\d$": ("a DIMACS graph", AS_EDGES),
    r"\A\*(?i:vertices) \d": ("a Pajek network", AS_EDGES),
    r"^ *(?:strict )?(?:di)?graph\b[^\n,;]*\{": ("a Graphviz graph", AS_EDGES),
    r"^graph\s*\[": ("a GML graph", AS_EDGES),
    r"\A<NUMBER OF (?:ZONES|NODES)>": ("a TNTP network", AS_EDGES),
    r"^ *PROBLEM_FILE *=": ("an LKH parameter file", "give the file that PROBLEM_FILE names"),
    r"^ *0\nSECTION\n *2$": ("a DXF drawing", "export its points as CSV"),
    r"^%FS[LT][AI]X": ("a Gerber layer", "give the board's drill file"),
    r"^(?:N\d+ )?G0?[01] ?X[-.\d]+ ?Y[-.\d]": ("G-code", "give the drawing that it was made from"),
}


def of_text(text: str) -> Literal["json", "xml", "tsplib", "solomon", "table"]:
    if _JSON.match(text):
        return "json"
    if _XML.match(text, 0, HEAD):
        return "xml"
    if _SOLOMON.search(text, 0, 2000):
        return "solomon"
    return "tsplib" if _TSPLIB.search(text, 0, HEAD) else "table"


def is_drill_file(text: str) -> bool:
    """A table may have a cell M48 too, but no line that is a position."""
    return bool(_EXCELLON.search(text, 0, HEAD) and _POSITION_OR_END.search(text))


def foreign(what: str, advice: str) -> InputError:
    how = " as one problem" if advice == AS_BATCH else ""
    return InputError(f"this is {what}, which gpu-aco does not read{how}: {advice}")


def unsupported(what: str, sign: str) -> InputError:
    return InputError(f"this problem has {what} ({sign}), which gpu-aco does not support")


def refuse_foreign_bytes(data: bytes) -> None:
    for sign, (what, advice) in _BINARY.items():
        if re.match(sign, data, re.DOTALL):
            raise foreign(what, advice)


def refuse_foreign_text(text: str) -> None:
    for sign, (what, advice) in _TEXT.items():
        if re.search(sign, text[:2000], re.MULTILINE):
            raise foreign(what, advice)


class LimitCheck:
    """Sees a problem's bytes block by block, and refuses too many before they fill the memory."""

    def __init__(self) -> None:
        self._format: str | None = None
        self._seen: Counter[str] = Counter()

    def __call__(self, block: bytes) -> None:
        self._format = self._format or self._recognise(block)
        codes = np.frombuffer(block, np.uint8)  # NumPy counts faster than bytes.count does
        if self._format in ("json", "xml"):
            self._seen["bytes"] += len(block)
            what = f"the {self._format.upper()} is"
            limits.check_size(self._seen["bytes"], limits.DOCUMENT_BYTES, what)
        if self._format == "json":
            opened = (codes == ord("[")) | (codes == ord("{"))
            self._count(opened, limits.DOCUMENT_PARTS, "lists and objects")
            self._count(codes == ord(","), limits.JSON_VALUES, "values")
        elif self._format == "xml":
            opened = (codes[:-1] == ord("<")) & (codes[1:] != ord("/"))
            self._count(opened, limits.DOCUMENT_PARTS, "elements")
        elif self._format == "table":
            ends = codes == ord("\n")
            if not ends.any() and b"\r" not in block:
                limits.check_count(len(block), limits.LINE_CHARACTERS, "characters in a line")
            filled = ends[2:] & ~ends[1:-1] & ~ends[:-2]
            self._count(filled, limits.POINTS, "rows", spare=limits.TITLE_ROWS)

    def _count(self, found: NDArray[np.bool_], limit: int, what: str, spare: int = 0) -> None:
        self._seen[what] += int(np.count_nonzero(found))
        limits.check_count(self._seen[what] - spare, limit, what)

    @staticmethod
    def _recognise(block: bytes) -> str:
        if block.startswith((GZIP, ZIP, NPY)):
            return "binary"
        refuse_foreign_bytes(block)
        # Works for UTF-16 and UTF-32 too.
        head = block[:HEAD].replace(b"\0", b"").decode("ascii", "ignore")
        head = FENCE.sub("", head)
        if (found := of_text(head)) == "tsplib" and (claim := _DIMENSION.search(head)):
            limits.check_dimension(int(claim[1]), matrix="EDGE_WEIGHT_SECTION" in head)
            limits.check_stops(int(claim[1]))
        return found
