"""Writes strokes as SVG, on the input's page, in its layers and with its pens.

vpype's writer has one pen for each layer, and numbers the layers anew.
"""

import re
from collections.abc import Iterator, Mapping
from html import escape
from itertools import groupby
from typing import Any, NamedTuple

from gpu_aco.io.toolpaths.svg import INKSCAPE, LABEL, LAYER
from gpu_aco.problem.metrics import Floats

DECIMALS = 6  # of a pixel. Rounding also joins the ends that transforms have parted
KEPT_STYLES = ("stroke-linecap", "stroke-linejoin", "stroke-dasharray", "opacity")

_OF_A_LAYER = {"id": "id", LABEL: "inkscape:label"}
_UNITS = ("mm", "cm", "in", "pt", "pc")


class Pen(NamedTuple):
    layer: int | None  # None for shapes that are in no group
    attributes: str

    @classmethod
    def of(cls, properties: Mapping[str, Any]) -> "Pen":
        """From the properties of a layer of vpype."""
        colour, layer = properties["vp_color"], properties.get(f"svg_{LAYER}")
        values = {"stroke": colour.as_rgb_hex()}
        if colour.alpha < 255:
            values["stroke-opacity"] = round(colour.alpha / 255, 3)
        # vpype gives no width where transforms scale one pen in several ways.
        values["stroke-width"] = round(properties.get("vp_pen_width", 1.0), DECIMALS)
        values |= {x: properties[f"svg_{x}"] for x in KEPT_STYLES if f"svg_{x}" in properties}
        if dashes := values.get("stroke-dasharray"):  # which transforms scale as they do the width
            from vpype import convert_length

            width = convert_length(properties.get("svg_stroke-width", 1))
            scale = values["stroke-width"] / width if width else 1
            values["stroke-dasharray"] = re.sub(
                r"[\d.]+", lambda length: f"{float(length[0]) * scale:.6g}", dashes
            )
        return cls(None if layer is None else int(layer), _attributes(values))


class Page(NamedTuple):
    size: tuple[float, float]  # px
    root: Mapping[str, str]  # the attributes of the input's root
    layers: list[dict[str, str]]  # and of its groups

    def written(self, lines_of: Mapping[Pen, list[Floats]]) -> str:
        width, height = self.size
        root: dict[str, object] = {"width": width, "height": height}
        root |= {x: self.root[x] for x in root if self.root.get(x, "").endswith(_UNITS)}
        root |= {"viewBox": f"0 0 {width} {height}", "fill": "none"}
        root |= {"xmlns": "http://www.w3.org/2000/svg", "xmlns:inkscape": INKSCAPE}
        head = '<?xml version="1.0" encoding="utf-8"?>', f"<svg {_attributes(root)}>"
        return "\n".join([*head, *self._elements(lines_of), "</svg>\n"])

    def _elements(self, lines_of: Mapping[Pen, list[Floats]]) -> Iterator[str]:
        begun = 0
        for layer, pens in groupby(lines_of, lambda pen: pen.layer):
            if layer is None:
                for pen in pens:
                    yield from _polylines(lines_of[pen], f"{pen.attributes} ")
                continue
            # Empty layers stay, since vpype numbers some layers by their place.
            yield from (f"<g {_layer(empty)}/>" for empty in self.layers[begun:layer])
            yield f"<g {_layer(self.layers[layer])}>"
            for pen in pens:
                yield from (f"<g {pen.attributes}>", *_polylines(lines_of[pen]), "</g>")
            yield "</g>"
            begun = layer + 1
        yield from (f"<g {_layer(empty)}/>" for empty in self.layers[begun:])


def _attributes(values: Mapping[str, object]) -> str:
    return " ".join(f'{name}="{escape(str(value))}"' for name, value in values.items())


def _layer(group: Mapping[str, str]) -> str:
    kept = {new: group[old] for old, new in _OF_A_LAYER.items() if old in group}
    return _attributes(kept | {"inkscape:groupmode": "layer"})


def _polylines(lines: list[Floats], attributes: str = "") -> Iterator[str]:
    for line in lines:
        points = " ".join(f"{x},{y}" for x, y in line.tolist())
        yield f'<polyline {attributes}points="{points}"/>'
