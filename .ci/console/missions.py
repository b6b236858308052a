"""A new mission from a file or a drawing, and a past one."""

import json
import math
import re

from live_station import PLANE, require
from playwright.sync_api import Page, expect

from .browser import MARKUP, button, is_drawn, key_in, pixels, press, shows, tab_to, was_asked
from .desk import Desk

CORNERS = [PLANE(east, north, inverse=True) for east, north in [(0, 0), (80, 0), (80, 50), (0, 50)]]
TYPED_CORNERS = "".join(f"{lat:.7f}, {lon:.7f}\n" for lon, lat in CORNERS)


def open_form(desk: Desk) -> Page:
    desk.up()
    page = desk.page()
    shows(page, "t1", "Ready")
    key_in(page.get_by_role("link", name="New mission"))
    return page


def an_uploaded_field_is_planned_rehearsed_started_and_replayed(desk: Desk) -> None:
    page = open_form(desk)
    desk.expected.append("status of 422 (Unprocessable Entity) (" + desk.url() + "api/survey")
    field = desk.folder / "south.geojson"
    field.write_text("{")
    page.locator("#field-files").set_input_files(field)
    expect(page.locator("#field-problem")).to_contain_text("south.geojson")
    polygon = {"type": "Polygon", "coordinates": [CORNERS + CORNERS[:1]]}
    field.write_text(
        json.dumps({"type": "Feature", "properties": {"name": MARKUP}, "geometry": polygon})
    )
    page.locator("#field-files").set_input_files(field)
    expect(page.locator("#field-note")).to_contain_text("0.40 ha")

    press(page, "Remove t2")
    press(page, "Plan")
    expect(page.locator("#plan-rows tr")).to_have_count(1)
    press(page, "Rehearse")
    expect(page.locator("#map-caption")).to_have_text("Rehearsal: not live")
    page.locator("#slider").press("End")
    shows(page, "t1", "Finished")
    press(page, "Close")
    expect(page.locator("#plan-note")).to_contain_text("Fault alarms: none")
    press(page, "Load the mission")
    expect(page.locator("#banner")).to_contain_text("Ready to start 1 ready")
    expect(page.locator("h1")).to_have_text(MARKUP)
    press(page, "Start all", "Field clear? Start")
    was_asked(page, "Start all: obeyed")
    is_drawn(page, "#map-base", "treated")
    press(page, "Abort mission", "End it for good?")
    was_asked(page, "Abort: obeyed")

    page.get_by_role("link", name="Past missions").click()
    expect(page.locator("#past-list li").first).to_contain_text("Aborted")
    for label, suffix in [("Report", ".html"), ("CSV", ".csv"), ("GeoJSON", ".geojson")]:
        with page.expect_download() as saved:
            press(page, f"{label} of {MARKUP}")
        name, text = saved.value.suggested_filename, saved.value.path().read_text()
        require(name.endswith(suffix) and "onerror" in text, f"{name} is not its {label}")
    press(page, f"Replay {MARKUP}")
    expect(page.locator("#map-caption")).to_have_text("Replay: not live")
    page.locator("#slider").press("End")
    expect(page.locator("#phase")).to_have_text("Replay · Aborted")
    is_drawn(page, "#map-base", "treated")
    expect(button(page, "Pause all")).to_be_hidden()
    page.locator("#slider").press("Home")
    expect(page.locator("#phase")).to_have_text("Replay · Planned")
    page.evaluate("new Promise(drawn => requestAnimationFrame(drawn))")
    require(pixels(page, "#map-base", "treated") == 0, "ground was treated before the start")
    expect(page.locator("#injected, img")).to_have_count(0)


def a_field_is_drawn_by_keyboard_and_by_mouse(desk: Desk) -> None:
    page = open_form(desk)
    key_in(button(page, "Draw it"))
    tab_to(page.locator("#corners"))
    page.keyboard.type(TYPED_CORNERS)
    expect(page.locator("#field-note")).to_contain_text("0.40 ha so far")
    key_in(button(page, "Plan"))
    expect(page.locator("#plan-note")).to_contain_text("of 0.40 ha")

    page.locator("#corners").fill("")
    expect(button(page, "Load the mission")).to_be_disabled()
    page.locator("#corner-vehicle").select_option("t2")
    press(page, "Add a corner at")
    lat, lon = map(float, page.locator("#corners").input_value().split(","))
    off_m = math.dist(PLANE(lon, lat), (0, 40))
    require(off_m < 0.1, f"the corner is {off_m:.2f} m from where t2 stands")
    press(page, "Remove the last corner")
    for x, y in [(300, 200), (400, 200), (400, 260), (300, 260)]:
        page.locator("#map").click(position={"x": x, "y": y})
    expect(page.locator("#corners")).to_have_value(re.compile(r"^(40\.\d+, -3\.\d+\n?){4}$"))
    area = re.findall(r"[\d.]+ ha", page.locator("#field-note").inner_text())[0]
    press(page, "Plan")
    expect(page.locator("#plan-note")).to_contain_text(f"of {area[:-4]}")
    press(page, "Load the mission")
    expect(page.locator("h1")).to_have_text("Drawn field")


CASES = [
    an_uploaded_field_is_planned_rehearsed_started_and_replayed,
    a_field_is_drawn_by_keyboard_and_by_mouse,
]
