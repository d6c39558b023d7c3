"""Makes board.drl and drawing.svg, in the careless orders that programs often write."""

import random
from pathlib import Path

FOLDER = Path(__file__).parent
random.seed(1)


def board() -> str:
    """Twelve chips, their vias, four mounting holes and a slot."""
    corners = [(12 + 30 * column, 10 + 16 * row) for column in range(3) for row in range(4)]
    pins = [(x + 2.54 * i, y + side) for i in range(8) for side in (0, 7.62) for x, y in corners]
    vias = [(x + random.uniform(-4, 22), y + random.uniform(2, 5.5)) for x, y in corners * 10]
    lines = ["M48", "; An example of gpu-aco", "METRIC", ";TYPE=PLATED", "T1F200S65C0.400"]
    lines += ["T2F150S50C0.900", ";TYPE=NON_PLATED", "T3F60S20C3.200", "%", "G90", "G05"]
    for tool, holes in enumerate([vias, pins, [(4, 4), (98, 72), (98, 4), (4, 72)]], 1):
        lines += [f"T{tool}", *(f"X{x:.3f}Y{y:.3f}" for x, y in holes)]
    return "\n".join([*lines, "X95.000Y33.000G85X95.000Y43.000", "M30", ""])


def drawing() -> str:
    """A maze of diagonals in one layer, and rings in another."""
    cells = [(10 + 6 * column, 10 + 6 * row) for column in range(22) for row in range(14)]
    random.shuffle(cells)
    diagonals = [random.choice([(x, y, x + 6, y + 6), (x + 6, y, x, y + 6)]) for x, y in cells]
    strokes = ['<path d="M{} {}L{} {}"/>'.format(*diagonal) for diagonal in diagonals]
    rings = [f'<circle cx="{x + 3}" cy="{y + 3}" r="2"/>' for x, y in cells[:30]]
    lines = [
        '<svg xmlns="http://www.w3.org/2000/svg" width="152mm" height="104mm"',
        '  viewBox="0 0 152 104" fill="none" stroke-width="0.4">',
    ]
    lines += ['<g id="maze" stroke="#222222">', *strokes, "</g>"]
    return "\n".join([*lines, '<g id="rings" stroke="#0072b2">', *rings, "</g>", "</svg>", ""])


(FOLDER / "board.drl").write_text(board())
(FOLDER / "drawing.svg").write_text(drawing())
