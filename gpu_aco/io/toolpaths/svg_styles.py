"""Turns an SVG file's CSS into attributes of its elements.

vpype reads only the simplest selectors, and no style sheet that stands after its elements.
"""

import re
from functools import cache
from xml.etree.ElementTree import Element

import tinycss2
from cssselect2 import ElementWrapper, Matcher, SelectorError, compile_selector_list

from gpu_aco.errors import InputError
from gpu_aco.problem.numbering import quoted

Declaration = tuple[bool, str, str]  # whether it is !important, its property and its value

_PROPERTY = re.compile(
    r"(stroke|fill|marker)[-a-z]*|display|visibility|opacity|color|clip-path|mask"
    r"|transform(-origin)?|[cr]?[xy]|r"
)


def apply_styles(root: Element) -> None:
    declarations_in = cache(_declarations)
    styles: dict[Element, list[Declaration]] = {}
    if sheets := root.findall(".//{*}style"):
        matcher = _matcher("\n".join(sheet.text or "" for sheet in sheets))
        for element in ElementWrapper.from_xml_root(root).iter_subtree():
            rules = [payload for _, _, pseudo, payload in matcher.match(element) if not pseudo]
            styles[element.etree_element] = [x for rule in rules for x in declarations_in(rule)]
        for sheet in sheets:
            sheet.text = ""
    for node in root.iter():
        found = styles.get(node, []) + declarations_in(node.attrib.pop("style", ""))
        node.attrib |= {name: value for _, name, value in sorted(found, key=lambda x: x[0])}
        for name in [name for name, value in node.items() if value == "inherit"]:
            del node.attrib[name]


def _matcher(sheet: str) -> Matcher:
    """Rules under @media and the like are for screens, and are passed over."""
    matcher = Matcher()
    for rule in tinycss2.parse_stylesheet(sheet, skip_comments=True, skip_whitespace=True):
        if rule.type == "qualified-rule":
            try:
                selectors = compile_selector_list(rule.prelude)
            except SelectorError:
                text = quoted(tinycss2.serialize(rule.prelude).strip())
                raise InputError(f"the drawing's CSS selector {text} cannot be read") from None
            for selector in selectors:
                matcher.add_selector(selector, tinycss2.serialize(rule.content))
    return matcher


def _declarations(text: str) -> list[Declaration]:
    return [
        (x.important, x.lower_name, tinycss2.serialize(x.value).strip())
        for x in tinycss2.parse_blocks_contents(text)
        if x.type == "declaration" and _PROPERTY.fullmatch(x.lower_name)
    ]
