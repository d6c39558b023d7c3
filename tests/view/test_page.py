"""The HTML page and the notebook's view, in headless Chromium."""

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from gpu_aco import Problem, Result, load, write_tour
from gpu_aco.io.output import write_result
from gpu_aco.result import Improvement, Run
from tests.days import DAY, PLAN

NAMES = ["</script><img src=x onerror=alert(1)>", "=1+1", "A & B", "<!--{{script}}"]
YARD = Problem.from_coordinates([[0, 0], [3, 0], [3, 4], [0, 4]], labels=NAMES, name=NAMES[0])
HISTORY = [Improvement(0, 0, 0.1, 18.0), Improvement(1, 4, 0.5, 14.0)]
RESULT = Result(
    YARD,
    [Run([0, 1, 2, 3], 14.0, HISTORY, [])],
    "mmas",
    "cpu",
    0,
    {},
    1,
    4,
    1,
    1,
    "",
    NAMES,
    method="aco",
)
PIXEL_OF = "i => [map.pixelX(visits[i].x), map.pixelY(visits[i].y)]"


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def show(browser, tmp_path):
    """Opens route.html. The test fails on any message, error, dialog or further request."""
    context, events = browser.new_context(offline=True), []
    page, address = context.new_page(), (tmp_path / "route.html").as_uri()
    for kind in "console", "pageerror":
        page.on(kind, lambda event: events.append(str(event)))
    page.on("dialog", lambda dialog: (events.append("dialog"), dialog.dismiss()))
    page.on("request", lambda request: events.append(request.url))

    def show(width=1100, height=700):
        page.set_viewport_size({"width": width, "height": height})
        page.goto(address)
        return page

    yield show
    context.close()
    assert events == [address]


def test_stops_legs_and_names_as_text(show, tmp_path):
    write_result(tmp_path / "route.html", RESULT)
    page = show()
    for column, texts in enumerate(
        (
            [*NAMES, NAMES[0]],
            ["", "3", "4", "3", "4"],
            ["0", "3", "7", "10", "14"],
        ),
        2,
    ):
        expect(page.locator(f"#rows .row > :nth-child({column})")).to_have_text(texts)
    expect(page.locator("#notes li")).to_have_text(NAMES)
    expect(page.locator("#history text")).to_have_text(["18", "14", "0", "0.5 s"])
    assert page.title() == page.inner_text("h1") == NAMES[0] and not page.locator("img").count()


def test_hover_zoom_and_pan(show, tmp_path):
    write_result(tmp_path / "route.html", RESULT)
    page = show()
    page.mouse.move(*(start := page.evaluate(PIXEL_OF, 0)))
    expect(page.locator("#tip b")).to_have_text(NAMES[0])
    scale, picture = (
        page.inner_text("#scale"),
        page.locator("canvas").evaluate("c => c.toDataURL()"),
    )
    page.mouse.wheel(0, -800)
    expect(page.locator("#scale")).not_to_have_text(scale)
    assert page.evaluate(PIXEL_OF, 0) == pytest.approx(start, abs=5)  # it stays under the pointer
    page.mouse.down()
    page.mouse.move(start[0] + 50, start[1] - 30)
    page.mouse.up()
    assert page.evaluate(PIXEL_OF, 0) == pytest.approx([start[0] + 50, start[1] - 30], abs=5)
    page.evaluate("new Promise(done => setTimeout(done, 2 * RouteMap.REST))")
    assert page.locator("canvas").evaluate("c => c.toDataURL()") != picture
    page.click("#whole")
    expect(page.locator("#scale")).to_have_text(scale)


def test_places_fit_a_phone_and_paper_with_a_true_scale(show, tmp_path, examples):
    problem = load(examples / "capitals.csv")
    write_tour(tmp_path / "route.html", problem, range(problem.dimension))
    page = show(360, 640)
    expect(page.locator("#scale")).to_contain_text("km")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    km = float(page.inner_text("#scale").split()[0].replace(",", ""))
    pixels = np.hypot(*np.subtract(page.evaluate(PIXEL_OF, 0), page.evaluate(PIXEL_OF, 1)))
    measured = pixels * km / page.locator("#scale").bounding_box()["width"]
    assert measured == pytest.approx(problem.costs(0, 1), rel=0.05)
    assert page.pdf().count(b"/Type /Page\n") in (1, 2)


def test_a_large_route_keeps_few_rows_and_reaches_its_last(show, tmp_path):
    n = 100_000
    problem = Problem.from_coordinates(np.column_stack(np.divmod(np.arange(n), 400)))
    write_tour(tmp_path / "route.html", problem, np.arange(n))
    page = show()
    page.mouse.move(*page.evaluate(PIXEL_OF, 50_200))
    expect(page.locator("#tip")).to_be_visible()
    page.locator("#scroller").evaluate("list => list.scrollTop = list.scrollHeight")
    expect(page.locator("#rows")).to_contain_text(str(n))
    assert page.locator("#rows .row").count() < 50


def test_a_notebook_shows_the_page_in_a_frame(show, tmp_path):
    (tmp_path / "route.html").write_text(f'<meta charset="utf-8">{RESULT._repr_html_()}', "utf-8")
    page = show()
    expect(page.frame_locator("iframe").locator("#rows .row > :nth-child(2)").first).to_have_text(
        NAMES[0]
    )
    assert page.inner_text("b") == NAMES[0] and not page.locator("img").count()


def test_a_fleet_has_a_heading_for_each_vehicle_and_for_what_is_left_out(show, tmp_path):
    problem = YARD.with_fleet(capacity=4, demands=[0, 3, 9, 2], time_windows=[(5, 99)] * 4)
    write_tour(tmp_path / "route.html", problem, [0, 1, 0, 3])
    page = show()
    expect(page.locator("#rows .heading")).to_contain_text(["Left out", "load 3 of 4", "Vehicle 2"])
    expect(page.locator("#rows .left-out").last).to_contain_text(f"{NAMES[2]} its demand of 9")
    expect(page.locator("#rows .row").nth(4).locator("span")).to_have_text(
        ["1", NAMES[1], "5–99", "8", "0"]
    )
    page.mouse.move(*page.evaluate(PIXEL_OF, 2))
    expect(page.locator("#tip span")).to_contain_text("arrives 8, window 5–99, delivers 3")
    picture = page.locator("canvas").evaluate("c => c.toDataURL()")
    page.locator("#rows .heading").last.click()
    assert page.locator("canvas").evaluate("c => c.toDataURL()") != picture


def test_no_number_in_the_list_is_cut_short(show, tmp_path):
    windows = [None, (1000.125, 2000.125), None, None]
    problem = YARD.with_fleet(demands=12345.5, time_windows=windows)
    write_tour(tmp_path / "route.html", problem, range(4))
    cells = show().locator(".row > :nth-child(n + 3)")
    expect(cells).to_contain_text(["Window", "37036.5", "1000.125–2000.125"])
    cut = "cells => cells.filter(c => c.scrollWidth > c.clientWidth).map(c => c.textContent)"
    assert cells.evaluate_all(cut) == []


def test_a_name_keeps_off_other_stops(show, tmp_path):
    points, labels = [[0, 0], [50, 50], [54, 51.5], [100, 100]], ["a", "█" * 6, "c", "d"]
    write_tour(tmp_path / "route.html", Problem.from_coordinates(points, labels=labels), range(4))
    page = show()
    x, y = page.evaluate(PIXEL_OF, 1)
    column = "([x, y]) => [...map.canvas.getContext('2d').getImageData(x, y, 1, 23).data]"
    above, *_, below = page.evaluate(column, [x + 10, y - 12])[::4]
    assert below == 0x22 != above  # the red of the ink


def test_a_day_shows_waits_breaks_reloads_and_every_depot(show, tmp_path):
    write_tour(tmp_path / "route.html", DAY, PLAN)
    page = show(1400)
    rows = page.locator("#rows .row")
    expect(page.locator("#rows .heading")).to_contain_text(["Van: 1/2", "Bike 1", "Bike 2"])
    expect(rows.nth(5).locator("span")).to_have_text(
        ["2", "Bob <b>", "9:00–9:20", "8:43", "0:17", "9:00", "0", "0"]
    )
    expect(rows.nth(6)).to_contain_text("Lunch 9:30 to 10:00")
    expect(rows.nth(7)).to_contain_text("West reload")
    rows.nth(6).click()
    rows.nth(5).hover()
    expect(page.locator("#tip span")).to_contain_text("delivers 4 kg and 1.5 m3 · Order: SO-3")
    assert sorted(page.evaluate("[...map.starts].map(x => x.name)")) == ["East", "West"]
