"""The service's pages, in headless Chromium."""

import pytest
from playwright.sync_api import expect, sync_playwright

import gpu_aco

PATIENCE = 120_000  # milliseconds: kernels may have to be compiled


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser, served, client):
    """The test fails on any error of a script or of the page's policy, and any other request."""
    page, faults, addresses = browser.new_page(), [], []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: "Policy" in message.text and faults.append(message.text))
    page.on("request", lambda request: addresses.append(request.url))
    page.goto(served.url)
    yield page
    page.close()
    assert not faults
    assert all(address.startswith(served.url) for address in addresses)


def drop(page, path, content):
    """As from a file manager, onto the middle of the window."""
    path.write_bytes(content)
    session = page.context.new_cdp_session(page)
    data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for kind in "dragEnter", "dragOver", "drop":
        session.send("Input.dispatchDragEvent", {"type": kind, "x": 400, "y": 400, "data": data})


def test_drop_watch_stop_and_download(page, points, tmp_path):
    page.get_by_label("Seconds").fill("3000")
    drop(page, tmp_path / "<b>yard.csv", points)
    route = page.locator("iframe").first.content_frame
    expect(route.locator("h1")).to_have_text("<b>yard", timeout=PATIENCE)
    expect(route.locator("#rows .row").first).to_be_visible()  # so its script runs
    expect(page.get_by_role("status")).to_contain_text("<b>yard.csv · running")
    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_role("status")).to_contain_text("cancelled", timeout=PATIENCE)
    expect(route.locator("header p").first).to_contain_text("found by")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download as csv").click()
    assert download.value.suggested_filename.endswith("yard-route.csv")
    assert len(gpu_aco.read_tour(download.value.path(), gpu_aco.load(points))) == 1200

    drop(page, tmp_path / "next.csv", b"x,y\n0,0\n300,0\n0,400\n")  # onto the frame
    expect(route.locator("h1")).to_have_text("next", timeout=PATIENCE)


def test_an_error_says_which_option_to_add(page):
    content = b"1,2,3,4,5\n6,7,8,9,1\n2,4,6,8,1\n"
    page.set_input_files("#file", {"name": "a.csv", "mimeType": "text/csv", "buffer": content})
    expect(page.get_by_role("alert")).to_contain_text("table=points", timeout=PATIENCE)
    page.get_by_label("More options").fill("table=points")
    page.get_by_role("button", name="Solve").click()
    expect(page.get_by_role("status")).to_contain_text("finished", timeout=PATIENCE)
    expect(page.get_by_role("alert")).to_be_hidden()


def test_leaving_the_page_ends_its_search(page, client, points, tmp_path):
    page.get_by_label("Seconds").fill("3000")
    drop(page, tmp_path / "yard.csv", points)
    expect(page.get_by_role("status")).to_contain_text("running", timeout=PATIENCE)
    page.get_by_role("link", name="API").click()
    expect(page.get_by_text("/jobs/{id}/cancel")).to_be_visible(timeout=PATIENCE)
    client.until("/health", lambda load: load["jobs"] == 0)
