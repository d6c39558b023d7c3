"""Drill files, drawings and tables of strokes. Only the order of what they hold is changed.

excellon.py        a drill file's lines, as text
number_format.py   how its numbers are to be read
drills.py          its holes, through gerbonara
svg.py             what an SVG file holds that cannot be plotted, and its layers
svg_styles.py      its CSS
drawings.py        its strokes, through vpype
svg_output.py      the SVG that is written
tables.py          tables of strokes, and of holes with their tools
matching.py        the tour that a second file stands for
output.py          the formats in which the new order is written
"""
