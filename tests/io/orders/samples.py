"""Small tables of orders, and the fleets that they give."""

import numpy as np
import pytest

from gpu_aco import InputError

INF = np.inf


ALWAYS = "0:00-24:00"


def table(header, *rows, delimiter=","):
    """Places a kilometre or so apart, of which the first is the depot."""
    lines = [f"name,lat,lon,{header}".replace(",", delimiter)]
    for i, row in enumerate(rows):
        lines.append(delimiter.join([f"stop {i}" if i else "Depot", f"50.0{i}", "8.5", row]))
    return "\n".join(lines)


def fleet_of(read, text, shift=None, **options):
    return read(text, shift=shift).with_fleet(**{"speed": 60} | options).fleet


def windows_of(read, header, *rows, **options):
    return read(table(header, *rows), **options).with_fleet(speed=60).fleet.time_windows.tolist()


def doubted(read, header, rows, fault, **options):
    """The fleet that the options give, of a table that is refused without them."""
    text, fleet = table(f"kg,{header}", "", *rows), {"capacity": 900, "speed": 60, "vehicles": 2}
    with pytest.raises(InputError, match=fault):
        read(text).with_fleet(**fleet)
    return read(text, **options).with_fleet(**fleet).fleet


ORDERS = (
    "Order,Name,Lat,Lon,Weight (kg),Pallets,Skills\n"
    ",Depot North,50.1,8.5,,,\n,Depot South,50.0,8.5,,,\n"
    "A1,Inn,50.05,8.6,300,2,\nA2,Shop,50.06,8.4,200,1,\n"
)


def rows_of(text):
    return [line.split(",") for line in text.splitlines()]
