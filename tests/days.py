"""A small day with most kinds of vehicle and of step, and its plan. Stored samples depend on it."""

from dataclasses import replace

from gpu_aco import Break, Problem, Route, VehicleType

NAMES = ["West", "East", "=Ann", "Bob <b>", "Cem", "Dua", "Eli", "Fay", "Gus", "Hal"]
PLACES = [
    [52.0, 5.0], [52.0, 5.4], [52.05, 5.0], [52.1, 5.05], [51.95, 5.05],
    [52.05, 5.35], [52.1, 5.3], [51.95, 5.3], [52.0, 5.2], [51.9, 5.2],
]  # fmt: skip
COLUMNS = {
    "Order": ["", "", *(f"SO-{number}" for number in range(2, 10))],
    "Name": NAMES,
    "Phone": ["", "", "0612", "+31 6", "#N/A", "", "", "", "", "1e5"],
    "Start": ["", "", '=HYPERLINK("x")', "", "bell\x07", "", "", "", "", ""],
}
LUNCH = Break(duration=30, windows=[(570, 575)], name="Lunch")  # so that it fits only one leg
TYPES = [
    VehicleType(
        name="Van: 1/2", capacity=(10, 4), shift=(480, 1020), reloads=[0], breaks=[LUNCH],
        fixed_cost=50, duration_cost=0.5,
    ),
    VehicleType(name="Unused", capacity=(1, 1)),
    VehicleType(name="Bike", count=2, start=1, end=0, capacity=(5, 2), shift=(480, 1020)),
    VehicleType(name="summary", start=None, end=None, capacity=(5, 2), shift=(480, 1020)),
]  # fmt: skip
DAY = replace(
    Problem.from_coordinates(PLACES, metric="great-circle", labels=NAMES, name="Monday"),
    columns=COLUMNS,
    roles={"Order": "id", "Name": "name"},
).with_fleet(
    depot=[0, 1],
    vehicles=TYPES,
    demands=[[0, 0], [0, 0], [6, 1], [4, 1.5], [7, 1], [1, 1], [0, 0], [2, 1], [1, 1], [99, 1]],
    pickups=[[0, 0]] * 6 + [[3, 0.5]] + [[0, 0]] * 3,
    time_windows=[None, None, (480, 505), [(300, 400), (540, 560)], (660, 700), *[None] * 5],
    service_times=[10, 10, *[5] * 8],
    speed=30,
    load_names=["kg", "m3"],
)
PLAN = [Route(0, [2, 3, 0, 4]), Route(2, [5, 6]), Route(2, [7]), Route(3, [8])]
