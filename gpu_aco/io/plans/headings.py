"""What the writer and the reader of a plan's workbook agree on.

A change to any of it needs a new VERSION, which the reader must tell from the older ones.
"""

VERSION = 1
FORMAT = "gpu-aco plan, format version "  # and the version, in a cell of the summary
VEHICLE = "Vehicle number"  # in a sheet's first row. The next cells have it, and its name
STOP, STATUS, REASON, NODE, STEP = "Stop", "Status", "Reason", "Node", "Step"
EXACT = "Exact arrival", "Exact start", "Exact departure"  # in the problem's unit of time


def capitalized(heading: str) -> str:
    return heading[:1].upper() + heading[1:]
