"""SVG drawings, and the plug-in for vpype."""

import io
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import gpu_aco
from gpu_aco import GpuAcoError, InputError
from gpu_aco.io.output import to_bytes

pytestmark = pytest.mark.usefixtures("vpype")

ROOT = Path(__file__).resolve().parents[2]
LINE = '<path d="M1 1L9 1"/>'


def svg(body):
    inkscape = 'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
    root = f'xmlns="http://www.w3.org/2000/svg" {inkscape} width="100" height="100" fill="none"'
    return f'<svg {root} stroke="black">{body}</svg>'


def seen_by(vpype, text, crop=True):
    """The page, and each layer's name, colour, pen, drawn length and bounds."""
    document = vpype.read_multilayer_svg(io.StringIO(text), 0.1 * 96 / 25.4, crop)
    found = [*document.page_size]
    for number, layer in document.layers.items():
        found += [number, *(str(layer.property(name)) for name in ("vp_name", "vp_color"))]
        found += [layer.property("vp_pen_width"), layer.length(), *layer.bounds()]
    return found


def test_the_example_keeps_its_page_layers_and_colours(sort, vpype, examples, monkeypatch):
    monkeypatch.setattr("gpu_aco.io.toolpaths.svg._SHAPES_AT_ONCE", 100)
    given = (examples / "drawing.svg").read_text()
    result, text = sort(given, "svg")
    assert seen_by(vpype, text) == pytest.approx(seen_by(vpype, given), abs=1e-3)
    assert 'width="152mm" height="104mm"' in text
    again = gpu_aco.load(text.encode())
    assert again.length(again.strokes.given_tour) == pytest.approx(result.length)
    assert result.length < 0.1 * result.problem.length(result.problem.strokes.given_tour)
    assert result.problem.length(gpu_aco.read_tour(text.encode(), result.problem)) == result.length
    assert not result.notes


def test_layers_keep_their_names_their_order_and_all_their_pens(sort, vpype):
    pens = "".join(f'<path stroke="{c}" d="M{i} 5v9"/>' for i, c in enumerate(["red", "blue"] * 2))
    given = svg(
        f'<defs><circle id="dot" r="2"/></defs><g/><g inkscape:label="9 &lt;b&gt;">{pens}</g>'
        '<g stroke="green"><use href="#dot" transform="translate(50 50)"/></g>'
        '<rect x="5" y="5" width="9" height="9" stroke="black"/>'
    )
    result, text = sort(given, "svg")
    assert seen_by(vpype, text) == pytest.approx(seen_by(vpype, given), abs=1e-3)
    assert result.problem.strokes.group_names == ("9 <b>", "9 <b>", "group 3", "no layer")
    by_colour = vpype.read_svg_by_attributes(io.StringIO(text), ["stroke"], 1).layers.values()
    assert [(x.property("vp_color").as_rgb_hex(), len(x)) for x in by_colour] == [
        ("#ff0000", 2), ("#0000ff", 2), ("#008000", 1), ("#000000", 1),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("body", "strokes"),
    [
        (f'<symbol id="s">{LINE}</symbol><use href="#s" x="30"/><marker>{LINE}</marker>', 1),
        (f'<g stroke="red">{LINE}<g transform="scale(2)">{LINE}</g></g>', 2),
        (f"{LINE}<text><tspan/></text>", 1),
        (f'{LINE}<g class="a">{LINE}<text>a</text></g><style>.a{{display:none}}</style>', 1),
        (f"<style>g>path{{display:none !important}}</style>{LINE}<g>{LINE}</g>", 1),
        (f'<g visibility="hidden">{LINE}<g style="visibility:visible">{LINE}</g></g>', 1),
    ],
)
def test_only_what_shows_is_drawn(sort, body, strokes):
    assert sort(svg(body), "svg")[1].count("<polyline") == strokes


def test_styles_cascade_and_dashes_are_scaled(sort):
    sheet = "#a path{stroke:blue} path{stroke:red; stroke-dasharray:1,2} .b{stroke:lime!important}"
    strong = '<path class="b" style="stroke:red" d="M1 1v9"/>'
    body = f'<style>{sheet}</style><g id="a" transform="scale(2)">{LINE}{strong}</g>'
    text = sort(svg(body), "svg")[1]
    assert re.findall('stroke="(.*?)".*dasharray="(.*?)"', text) == [
        ("#0000ff", "2,4"), ("#00ff00", "2,4"),
    ]  # fmt: skip


@pytest.mark.parametrize("size", ['width="100mm"', 'width="auto" height="40mm"'])
def test_a_page_with_one_side_has_the_shape_of_its_view_box(size):
    problem = gpu_aco.load(f'<svg {size} viewBox="0 0 50 20">{LINE}</svg>'.encode())
    assert (problem.strokes.points * 25.4 / 96).round(3).tolist() == [[2, 2], [18, 2]]


def test_what_lies_beyond_the_page_is_kept_but_not_travelled_to(sort, vpype):
    given = svg('<g><path d="M50 50H150V60H50"/><path d="M-9 -9H-5"/><path d="M0 50H9"/></g>')
    result, text = sort(given, "svg")
    assert (result.problem.strokes.count, result.length) == (3, 51)
    assert "2 pieces beyond it" in result.notes[0]
    for crop in True, False:
        assert seen_by(vpype, text, crop) == pytest.approx(seen_by(vpype, given, crop), abs=1e-3)


@pytest.mark.parametrize(
    ("body", "note"),
    [
        ('<g inkscape:label="guides" style="display:none"><text>a</text></g>', "<g> 'guides'"),
        ('<path d="M5 5Z"/>', "1 shape with nothing to draw"),
        ('<circle cx="9" cy="9" r="2" fill="red"/>', "only outlines"),
        ('<rect width="9" height="9" stroke="none"/>', "draws them in black"),
    ],
)
def test_nothing_is_left_out_in_silence(body, note):
    (found,) = gpu_aco.load(svg(LINE + body).encode()).notes
    assert note in found


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        (LINE + "<g><text>Hello <tspan>you</tspan></text></g>", "text in <text> 'Hello you'"),
        (LINE + '<image id="logo"/>', "an image in <image> 'logo'"),
        ('<defs><text id="t">a</text></defs><use href="#t"/>', "text in <text> 'a'"),
        ('<use href="other.svg#a"/>', "not in the file"),
        ('<g id="a"><use href="#a"/></g>', "nested more deeply"),
        (f'<g clip-path="url(#c)">{LINE}</g>', "a clipping path"),
        (f'<g style="marker-end: url(#c)">{LINE}</g>', "markers"),
        (LINE + "<defs><style>path{mask:url(#m)}</style></defs>", "a mask"),
        (LINE + "<style>path>{}</style>", "selector 'path>'"),
        (f'<symbol id="s" viewBox="0 0 9 9">{LINE}</symbol><use href="#s"/>', "a viewport"),
        (f'<svg x="9">{LINE}</svg>', "a viewport"),
        (f"<switch>{LINE}{LINE}</switch>", "alternatives"),
        (f'<g transform="scale(2)" transform-origin="5 5">{LINE}</g>', "transform-origin"),
        ('<path d="M1 1H9L NaN 5V9"/>', "not numbers"),
        ('<circle r="1e7"/>', "more pieces of curves than the limit"),
        ('<path d="M0 0H1e12"/>', "a coordinate beyond"),
        ("", "no strokes"),
        ("<g>", "not valid XML"),
    ],
)
def test_refusals(body, fault):
    with pytest.raises(InputError, match=fault):
        gpu_aco.load(svg(body).encode())


def test_an_output_that_reads_back_differently_is_refused():
    problem = gpu_aco.load(svg(LINE).encode())
    file = problem.strokes.file
    file = replace(file, page=file.page._replace(root={"width": "9mm", "height": "9mm"}))
    with pytest.raises(GpuAcoError, match="read back, has other strokes"):
        to_bytes(replace(problem, strokes=replace(problem.strokes, file=file)), [0], "svg")


def test_acosort_works_from_a_wheel_outside_the_checkout(vpype, tmp_path):
    def run(*arguments, cwd=tmp_path, **options):
        subprocess.run([sys.executable, *arguments], check=True, cwd=cwd, **options)

    run("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
    run(
        "-m",
        "pip",
        "install",
        "-q",
        "--no-deps",
        "--no-index",
        "-t",
        "site",
        *tmp_path.glob("*.whl"),
    )
    (tmp_path / "art.svg").write_text(svg("".join(f'<path d="M{x} 1v9"/>' for x in (1, 3, 2))))
    code = "import gpu_aco, vpype_cli; assert '/site/' in gpu_aco.__file__; vpype_cli.cli()"
    commands = "read art.svg acosort write out.svg ldelete all read art.svg acosort -f write f.svg"
    run("-c", code, *commands.split(), env=os.environ | {"PYTHONPATH": str(tmp_path / "site")})
    flipped, straight = (vpype.read_svg(str(tmp_path / x), 1)[0] for x in ("out.svg", "f.svg"))
    assert flipped.pen_up_length()[0] == pytest.approx(2, abs=1e-3)
    assert straight.pen_up_length()[0] == pytest.approx(2 * 82**0.5, abs=1e-3)
    assert all(line[0].imag < line[1].imag for line in straight)
