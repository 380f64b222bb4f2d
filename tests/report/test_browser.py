"""The page in Chromium. No test turns the background map on."""

import json
import os
import shutil

import numpy as np
import pytest

import unfairloc as ul
from unfairloc.results.text import rounded

CSS = "css selector"
FLAGS = (
    *("--headless=new", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage"),
    *("--window-size=1300,1100", "--disable-background-networking"),
    "--host-resolver-rules=MAP * ~NOTFOUND",
)


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium and chromedriver")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.arguments.extend(FLAGS)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    """Opens a page, and at the end checks that it made no request and logged no error."""
    path = tmp_path / "page.html"

    def open_page(subject, **settings):
        ul.write_report(
            subject,
            path,
            margins_time_limit=0,
            stress_time_limit=0,
            explain_time_limit=0,
            **settings,
        )
        browser.get(path.as_uri())

    browser.get("about:blank")
    browser.get_log("performance")
    yield open_page
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    sent = [event["params"] for event in events if event["method"] == "Network.requestWillBeSent"]
    addresses = {request["request"]["url"] for request in sent}
    assert {one for one in addresses if not one.startswith("data:")} == {path.as_uri()}
    assert browser.get_log("browser") == []  # a request that the page's policy refused is here


def cells(browser, table, column):
    script = "return [...document.querySelectorAll(arguments[0])].map(cell => cell.textContent)"
    return browser.execute_script(script, f"#{table} tbody tr > :nth-child({column})")


def hover(browser, spot):
    """Moves the mouse to a mark of the map, and returns the tooltip's text."""
    from selenium.webdriver import ActionChains

    frame = browser.find_element(CSS, "#map")
    x, y = browser.execute_script(
        "arguments[0].scrollIntoView();"
        f"const at = map.latLngToContainerPoint(place({spot})).subtract(map.getSize().divideBy(2));"
        "return [at.x, at.y]",
        frame,
    )
    ActionChains(browser, 0).move_to_element_with_offset(frame, round(x), round(y)).perform()
    return browser.find_element(CSS, ".details").get_property("textContent")


def colour_at(browser, spot):
    return browser.execute_script(
        f"const {{px, py}} = {spot};"
        "const copy = new OffscreenCanvas(1, 1).getContext('2d');"
        "copy.drawImage(canvas, -Math.floor(px), -Math.floor(py));"
        "return [...copy.getImageData(0, 0, 1, 1).data]"
    )


def test_the_map_draws_roles_and_explains_them(browser, show, outcome):
    show(outcome, tiles="https://maps.example/{z}/{x}/{y}.png")
    town, ours = outcome.instance, outcome.standing[0]
    theirs = min(set(outcome.opened) - set(outcome.closed))
    assert colour_at(browser, f"sites[{ours}]") == [0x00, 0x72, 0xB2, 255]
    assert colour_at(browser, f"sites[{theirs}]") == [0xE6, 0x9F, 0x00, 255]
    revenue = rounded(town.scale.amount(outcome.trade.revenue[ours]))
    details = hover(browser, f"sites[{ours}]")
    assert details.startswith(town.site_names[ours]) and f"Revenue{revenue}" in details
    server = town.site_names[outcome.assignment.server[0]]
    assert hover(browser, "dots[0]").startswith(f"{town.customer_names[0]}Served by")
    assert f"From{server}" in hover(browser, "dots[0]")
    assert "km" in browser.find_element(CSS, ".leaflet-control-scale").text
    assert not browser.find_element(CSS, "#tiles").is_selected()
    browser.find_element(CSS, "#layers input").click()
    assert colour_at(browser, f"sites[{ours}]") != [0x00, 0x72, 0xB2, 255]


def test_the_map_tells_old_stores_from_new(browser, show, firm):
    show(firm)
    outcome, white = firm.outcome, [255, 255, 255, 255]
    assert colour_at(browser, f"sites[{outcome.added[0]}]") == [0x00, 0x72, 0xB2, 255]
    assert colour_at(browser, f"sites[{outcome.instance.rival[0]}]") == white
    legend = browser.find_element(CSS, "#layers").text
    assert all(words in legend for words in ("Your new stores", "To shut", "Rival's stores today"))
    assert "Taken from your own" in hover(browser, f"sites[{outcome.added[0]}]")


def test_split_demand_is_a_map_of_shares(browser, show, split_town):
    show(outcome := ul.evaluate(split_town, ["Castle", "Mill"]))
    share = f"{round(outcome.customer_table()['leader_share'][0], 3):.1%}".replace(".0%", "%")
    assert f"Your share{share}" in hover(browser, "dots[0]")
    assert "20% to 40%" in browser.find_element(CSS, "#layers").text


def test_the_map_zooms_pans_and_follows_the_tables(browser, show, state):
    from selenium.webdriver import ActionChains
    from selenium.webdriver.support.wait import WebDriverWait

    def view():
        return browser.execute_script("return [map.getZoom(), map.getCenter().lng]")

    show(state)
    whole = view()
    browser.find_element(CSS, "#regions tbody tr:nth-child(2) a").click()
    region = view()
    assert region[0] > whole[0]
    name = browser.find_element(CSS, "#sites tbody a")
    name.click()
    assert browser.find_element(CSS, ".details b").get_property("textContent") == name.text
    browser.find_element(CSS, "#whole").click()
    assert view() == pytest.approx(whole, rel=0.01)
    frame, wait = browser.find_element(CSS, "#map"), WebDriverWait(browser, 30, 0.05)
    ActionChains(browser, 0).drag_and_drop_by_offset(frame, 200, 0).perform()
    wait.until(lambda _: view()[1] < whole[1] - 10)
    browser.find_element(CSS, ".leaflet-control-zoom-in").click()
    wait.until(lambda _: view()[0] > whole[0] + 0.9)


def test_every_new_store_is_named_on_screen_and_on_paper(browser, show, state):
    show(state)
    script = "return labelled.map((site) => sites.indexOf(site))"
    for event in ("resize", "beforeprint", "afterprint"):
        browser.execute_script(f"dispatchEvent(new Event('{event}'))")
        assert set(state.outcome.added) <= set(browser.execute_script(script))


def test_tables_sort_and_search(browser, show, state):
    show(state)
    heading = browser.find_element(CSS, "#sites thead th:nth-child(5) button")
    assert heading.text == "Revenue"
    used = len(state.outcome.plan) + len(state.outcome.opened)
    for falling in (True, False):
        heading.click()
        column = cells(browser, "sites", 5)
        amounts = [float(text.replace(",", "").replace("M", "e6")) for text in column[:used]]
        assert amounts == sorted(amounts, reverse=falling) and not any(column[used:])
    browser.find_element(CSS, "[data-filter]").click()
    assert len(cells(browser, "sites", 1)) == len(state.outcome.plan)
    browser.find_element(CSS, "#sites input").send_keys("NUMBER 14")
    assert set(cells(browser, "sites", 1)) == {f"Store number {n}" for n in (114, 141, 144, 147)}
    assert browser.find_element(CSS, "#sites .count").text == "4 rows"


def test_names_show_as_typed(browser, show, marked_up):
    show(marked_up)
    market = marked_up.instance
    assert browser.find_element(CSS, "h1").text == market.name and market.name in browser.title
    assert set(cells(browser, "sites", 1)) == set(market.site_names)
    for site, name in enumerate(market.site_names):
        assert hover(browser, f"sites[{site}]").startswith(f"{name}Role")
    assert hover(browser, "dots[0]").startswith(market.customer_names[0])
    assert browser.execute_script("return window.ran") is None


@pytest.mark.parametrize(
    "change",
    [
        {"customer_coordinates": None},
        {"site_coordinates": None, "customer_coordinates": None},
        {"site_coordinates": np.zeros((12, 2)), "customer_coordinates": np.zeros((60, 2))},
        {"site_coordinates": np.full((12, 2), 90), "customer_coordinates": None},
        {"site_coordinates": np.ones((12, 2)), "customer_coordinates": None, "geographic": False},
    ],
)
def test_degenerate_markets_open(browser, show, town, change):
    show(ul.evaluate(town.replace(**change), [0]))
    browser.find_element(CSS, "#sites input").send_keys("airfield")
    assert set(cells(browser, "sites", 1)) == {"Airfield"}
    for link in browser.find_elements(CSS, "tbody a"):
        link.click()
