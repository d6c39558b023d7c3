"""Looks through an SVG file's elements before vpype reads them.

vpype passes over what it cannot plot, merges layers that have the same number, and forgets the
colours in a layer that has several. So the first is refused here, and the layers are marked.
"""

import re
from collections.abc import Iterator
from typing import NoReturn
from xml.etree.ElementTree import Element, ParseError, tostring

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.problem.numbering import quoted

INKSCAPE = "http://www.inkscape.org/namespaces/inkscape"
LABEL = f"{{{INKSCAPE}}}label"
LAYER = "{urn:gpu-aco}layer"  # the mark, which vpype hands on as a property

_SHAPES = ("path", "line", "polyline", "polygon", "rect", "circle", "ellipse")
_DEFINITIONS = ("symbol", "mask", "marker")
_NOT_DRAWN = ("defs", "metadata", "style", "clipPath", "pattern")
_UNPLOTTABLE = {
    "text": "text",
    "flowRoot": "text",
    "image": "an image",
    "foreignObject": "embedded content",
}
_EFFECT = re.compile(r"(clip-path|mask|marker(?:-start|-mid|-end)?|stroke)\s*:\s*url\(")
_EFFECTS = {"clip-path": "a clipping path", "mask": "a mask", "stroke": "a pattern or a gradient"}
_HIDDEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse)")
_FILL = re.compile(r"fill\s*:\s*+(?!none)")
_MOST_REUSED = 500_000  # elements, as often as <use> draws them
_SHAPES_AT_ONCE = 20_000  # vpype takes 5 kB for each
_MOST_PARTS = 20


class Survey:
    def __init__(self, text: str) -> None:
        try:
            self.root: Element = fromstring(text.lstrip())
        except DefusedXmlException:
            raise InputError("XML with entities is refused: save it as plain SVG") from None
        except ParseError as error:
            raise InputError(f"this is not valid XML: {error}") from None
        self.layers = [child for child in self.root if _tag(child) == "g"]
        for number, layer in enumerate(self.layers):
            layer.set(LAYER, str(number))
        self.subpaths = self._reused = 0  # that are drawn
        self.has_fills = False  # other than that of the root
        self.hidden: list[Element] = []
        self._shapes: list[Element] = []
        self._by_id = {f"#{x.get('id')}": x for x in self.root.iter() if "id" in x.attrib}
        for element in self.root.iter():
            if _tag(element) == "style":
                _check_effects(element.text or "", element)
        self._visit(self.root, 0, is_reused=False)

    def _visit(self, element: Element, depth: int, is_reused: bool) -> None:
        self._reused += is_reused
        limits.check_count(self._reused, _MOST_REUSED, "reused elements")
        if depth > limits.XML_DEPTH:
            raise InputError(f"this SVG is nested more deeply than the limit of {limits.XML_DEPTH}")
        tag, attributes = _tag(element), element.attrib
        style = ";".join(f"{k}:{v}" for k, v in attributes.items() if k not in ("d", "points"))
        if _HIDDEN.search(style):
            self.hidden.append(element)
            return
        if tag in _UNPLOTTABLE:
            _refuse(_UNPLOTTABLE[tag], element)
        _check_effects(style, element)
        self.has_fills |= bool(depth and _FILL.search(style))
        if tag in _SHAPES:
            self._shapes.append(element)
            self.subpaths += attributes.get("d", "m").lower().count("m")
        elif tag == "use":
            link = next((v for k, v in attributes.items() if k.endswith("href")), "")
            if link not in self._by_id:
                _refuse("a link to something that is not in the file", element)
            self._visit(self._by_id[link], depth + 1, is_reused=True)
        for place, child in enumerate(element):
            if _tag(child) in _DEFINITIONS:  # which vpype draws, unless they stand in <defs>
                element[place] = Element(child.tag.removesuffix(_tag(child)) + "defs")
                element[place].append(child)
            elif _tag(child) not in _NOT_DRAWN:
                self._visit(child, depth + 1, is_reused)

    def parts(self) -> Iterator[str]:
        """The marked file several times, each with the next of its shapes, to save memory."""
        size = max(_SHAPES_AT_ONCE, len(self._shapes) // _MOST_PARTS + 1)
        shapes = [] if self._reused else self._shapes  # a <use> could lose what it refers to
        part_of = {shape: place // size for place, shape in enumerate(shapes)}
        children = {parent: list(parent) for parent in self.root.iter() if len(parent)}
        for part in range(max(part_of.values(), default=0) + 1):
            for parent, own in children.items():
                parent[:] = [child for child in own if part_of.get(child, part) == part]
            yield tostring(self.root, "unicode")


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def named(element: Element) -> str:
    words = "" if _tag(element) == "style" else " ".join("".join(element.itertext()).split())
    name = element.get(LABEL) or words or element.get("id")
    return f"<{_tag(element)}> {quoted(name)}" if name else f"<{_tag(element)}>"


def _check_effects(style: str, element: Element) -> None:
    if effect := _EFFECT.search(style):
        _refuse(_EFFECTS.get(effect[1], "markers"), element)


def _refuse(what: str, element: Element) -> NoReturn:
    raise InputError(
        f"the drawing has {what} in {named(element)}, which a pen cannot plot: "
        "turn it into paths, or remove it"
    )
