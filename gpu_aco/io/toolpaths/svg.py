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
from gpu_aco.io.toolpaths.common import library
from gpu_aco.problem.numbering import quoted

INKSCAPE = "http://www.inkscape.org/namespaces/inkscape"
LABEL = f"{{{INKSCAPE}}}label"
LAYER = "{urn:gpu-aco}layer"  # the mark, which vpype hands on as a property

_SHAPES = ("path", "line", "polyline", "polygon", "rect", "circle", "ellipse")
_DEFINITIONS = ("symbol", "mask", "marker")
_NOT_DRAWN = ("defs", "metadata", "style", "clipPath", "pattern")
_TEXTS = ("text", "flowRoot")
_UNPLOTTABLE = {"image": "an image", "foreignObject": "embedded content"}
_EFFECTS = {
    "clip-path": "a clipping path",
    "mask": "a mask",
    "stroke": "a pattern or a gradient",
    **dict.fromkeys(("marker", "marker-start", "marker-mid", "marker-end"), "markers"),
}
_NOT_PATH_DATA = re.compile(r"[^-+.,\d\sacehlmqstvz]", re.IGNORECASE)
_SIZE = re.compile(r"\s*([\d.]+(?:e[-+]?\d+)?)\s*(px|mm|cm|in|pt|pc|%|)\s*")
_MOST_REUSED = 500_000  # elements, as often as <use> draws them
_SHAPES_AT_ONCE = 20_000  # vpype takes 5 kB for each
_MOST_PARTS = 20
_TOO_DEEP = f"this SVG is nested more deeply than the limit of {limits.XML_DEPTH}"


class SvgFile:
    """Its elements, with their styles as attributes, and what was found among them."""

    def __init__(self, text: str) -> None:
        try:
            self.root: Element = fromstring(text.lstrip())
        except DefusedXmlException:
            raise InputError("XML with entities is refused: save it as plain SVG") from None
        except ParseError as error:
            raise InputError(f"this is not valid XML: {error}") from None
        _check_depth(self.root)
        library("cssselect2", "a drawing")
        from gpu_aco.io.toolpaths.svg_styles import apply_styles

        apply_styles(self.root)
        _complete_size(self.root)
        self.layers = [child for child in self.root if _tag(child) == "g"]
        for number, layer in enumerate(self.layers):
            layer.set(LAYER, str(number))
        self.subpaths = self._reused = 0  # that are drawn
        self.has_fills = False  # other than that of the root
        self.hidden: list[Element] = []
        self._shapes: list[Element] = []
        self._by_id = {f"#{x.get('id')}": x for x in self.root.iter() if "id" in x.attrib}
        self._visit(self.root, 0, is_reused=False, is_visible=True)

    def _visit(self, element: Element, depth: int, is_reused: bool, is_visible: bool) -> None:
        self._reused += is_reused
        limits.check_count(self._reused, _MOST_REUSED, "reused elements")
        if depth > limits.XML_DEPTH:
            raise InputError(_TOO_DEEP)
        tag, attributes = _tag(element), element.attrib
        if "visibility" in attributes:
            is_visible = attributes["visibility"] not in ("hidden", "collapse")
        is_container = tag not in (*_SHAPES, *_TEXTS, *_UNPLOTTABLE)  # whose children may show
        if attributes.get("display") == "none" or not (is_visible or is_container):
            self.hidden.append(element)
            return
        if what := _unplottable(element, is_root=not depth):
            _refuse(what, element)
        if tag in _TEXTS:
            return  # it is empty
        self.has_fills |= bool(depth) and attributes.get("fill", "none") != "none"
        if tag in _SHAPES:
            self._shapes.append(element)
            self.subpaths += attributes.get("d", "m").lower().count("m")
        elif tag == "use":
            link = next((v for k, v in attributes.items() if k.endswith("href")), "")
            if link not in self._by_id:
                _refuse("a link to something that is not in the file", element)
            self._visit(self._by_id[link], depth + 1, True, is_visible)
        for place, child in enumerate(element):
            if _tag(child) in _DEFINITIONS:  # which vpype draws, unless they stand in <defs>
                element[place] = Element(child.tag.removesuffix(_tag(child)) + "defs")
                element[place].append(child)
            elif _tag(child) not in _NOT_DRAWN:
                self._visit(child, depth + 1, is_reused, is_visible)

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
    name = element.get(LABEL) or _words(element) or element.get("id")
    return f"<{_tag(element)}> {quoted(name)}" if name else f"<{_tag(element)}>"


def _words(element: Element) -> str:
    return " ".join("".join(element.itertext()).split())


def _check_depth(root: Element) -> None:
    level = [root]
    for _ in range(limits.XML_DEPTH + 1):
        level = [child for parent in level for child in parent]
    if level:
        raise InputError(_TOO_DEEP)


def _complete_size(root: Element) -> None:
    """A page with only a width or a height has the shape of its viewBox."""
    sizes = {}
    for name in "width", "height":
        if size := _SIZE.fullmatch(given := root.attrib.pop(name, "auto")):
            sizes[name], root.attrib[name] = size, size[1] + size[2]
        elif given != "auto":
            raise InputError(f"the page's {name} is {quoted(given)}: give it in mm, in or px")
    if len(sizes) == 1 and len(box := root.get("viewBox", "").replace(",", " ").split()) == 4:
        ((name, size),) = sizes.items()
        other, power = ("height", 1) if name == "width" else ("width", -1)
        try:
            length = float(size[1]) * (float(box[3]) / float(box[2])) ** power
        except (ValueError, ZeroDivisionError):
            raise InputError("the page's size or its viewBox is not valid") from None
        root.set(other, "100%" if size[2] == "%" else f"{length}{size[2]}")


def _unplottable(element: Element, is_root: bool) -> str:
    """What it has that a pen cannot plot, or that vpype would put in the wrong place."""
    tag, attributes = _tag(element), element.attrib
    for name, effect in _EFFECTS.items():
        if "url(" in attributes.get(name, ""):
            return effect
    if tag in _TEXTS and _words(element):
        return "text"
    if (tag == "svg" and not is_root) or (tag == "symbol" and "viewBox" in attributes):
        return "a viewport of its own"
    if tag == "switch" and len(element) > 1:
        return "alternatives"
    if "transform" in attributes and attributes.get("transform-origin", "0 0") != "0 0":
        return "a transform-origin"
    if _NOT_PATH_DATA.search(attributes.get("d") or attributes.get("points", "")):
        return "coordinates that are not numbers"
    return _UNPLOTTABLE.get(tag, "")


def _refuse(what: str, element: Element) -> NoReturn:
    raise InputError(
        f"the drawing has {what} in {named(element)}, which cannot be plotted: "
        "turn it into paths, or remove it"
    )
