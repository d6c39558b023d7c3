"""Looks through an SVG file's elements before vpype reads them.

vpype passes over what it cannot plot, merges layers that have the same number, and forgets the
colours in a layer that has several. So the first is refused here, and the layers are marked.
"""

import re
from collections import Counter
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, tostring

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.problem.numbering import quoted
from gpu_aco.view.rounding import counted

INKSCAPE = "http://www.inkscape.org/namespaces/inkscape"
LABEL = f"{{{INKSCAPE}}}label"
LAYER = "{urn:gpu-aco}layer"  # the mark, which vpype hands on as a property of a layer

_SHAPES = ("path", "line", "polyline", "polygon", "rect", "circle", "ellipse")
_UNPLOTTABLE = {
    "text": "text",
    "flowRoot": "text",
    "image": "an image",
    "foreignObject": "embedded content",
}
_EFFECT = re.compile(r"(clip-path|mask|marker(?:-start|-mid|-end)?|fill)\s*[:=]\s*url\(")
_EFFECTS = {"clip-path": "a clipping path", "mask": "a mask", "fill": "a pattern or gradient"}
_HIDDEN = re.compile(r"display\s*[:=]\s*none|visibility\s*[:=]\s*(?:hidden|collapse)")
_NOT_DRAWN = ("defs", "metadata", "symbol", "clipPath", "mask", "marker", "pattern")
_MOST_USED = 10  # times the file's own elements, or of a small file's allowance
_SMALL = 100_000  # elements


class Survey(NamedTuple):
    marked: str  # the file, with the number of its layer on each group at the top
    root: dict[str, str]  # its attributes
    layers: list[dict[str, str]]  # the attributes of those groups
    subpaths: int  # that are drawn
    notes: list[str]


def survey(text: str) -> Survey:
    try:
        root = fromstring(text.lstrip())
    except DefusedXmlException:
        raise InputError("XML with entities is refused: save the drawing as plain SVG") from None
    except ParseError as error:
        raise InputError(f"this is not valid XML: {error}") from None
    walk = _Walk(root)
    walk.visit(root, 0)
    groups = [child for child in root if _tag(child) == "g"]
    for number, group in enumerate(groups):
        group.set(LAYER, str(number))
    notes = []
    if hidden := walk.hidden:
        count = counted(len(hidden), "hidden element")
        notes.append(f"the output leaves out {count}, such as {_named(hidden[0])}")
    layers = [group.attrib for group in groups]
    return Survey(tostring(root, "unicode"), root.attrib, layers, walk.counts["subpaths"], notes)


class _Walk:
    """Visits what is drawn, including what <use> elements refer to."""

    def __init__(self, root: Element) -> None:
        self.counts: Counter[str] = Counter()
        self.hidden: list[Element] = []
        self._by_id = {f"#{x.get('id')}": x for x in root.iter() if "id" in x.attrib}
        self._most = _MOST_USED * max(_SMALL, sum(1 for _ in root.iter()))

    def visit(self, element: Element, depth: int) -> None:
        self.counts["elements"] += 1
        limits.check_count(self.counts["elements"], self._most, "elements, with those it reuses,")
        if depth > limits.XML_DEPTH:
            raise InputError(f"this SVG is nested more deeply than the limit of {limits.XML_DEPTH}")
        tag, attributes = _tag(element), element.attrib
        style = ";".join(f"{k}={v}" for k, v in attributes.items() if k not in ("d", "points"))
        style += element.text or "" if tag == "style" else ""
        if tag != "style" and _HIDDEN.search(style):
            self.hidden.append(element)
            return
        if tag in _UNPLOTTABLE:
            _refuse(_UNPLOTTABLE[tag], element)
        if effect := _EFFECT.search(style):
            _refuse(_EFFECTS.get(effect[1], "markers"), element)
        if tag in _SHAPES:
            path = attributes.get("d", "m")
            self.counts["subpaths"] += path.count("m") + path.count("M")
        children = [x for x in element if _tag(x) not in _NOT_DRAWN]
        if tag == "use":
            link = next((v for k, v in attributes.items() if k.endswith("href")), "")
            if link not in self._by_id:
                _refuse("a link to something that is not in the file", element)
            children = [self._by_id[link]]
        children += [
            x for defs in element if _tag(defs) == "defs" for x in defs if _tag(x) == "style"
        ]
        for child in children:
            self.visit(child, depth + 1)


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _named(element: Element) -> str:
    words = "" if _tag(element) == "style" else " ".join("".join(element.itertext()).split())
    name = element.get(LABEL) or words or element.get("id")
    return f"<{_tag(element)}> {quoted(name)}" if name else f"<{_tag(element)}>"


def _refuse(what: str, element: Element) -> None:
    raise InputError(
        f"the drawing has {what} in {_named(element)}, which a pen cannot plot: "
        "turn it into paths, or remove it"
    )
