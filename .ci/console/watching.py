"""Watching and commanding a fleet: by mouse, by keyboard and on a phone; and losing sight of it."""

import signal

from live_station import require
from playwright.sync_api import expect

from .browser import button, is_drawn, key_in, press, row, shows, tab_to, was_asked
from .desk import FREE_PORTS, PHONE, Desk


def the_demo_is_watched_paused_taken_over_and_stopped(desk: Desk) -> None:
    desk.start("demo", "--speed", "2", *FREE_PORTS)
    page = desk.page()
    expect(page.locator("h1")).to_have_text("Pond field")
    expect(page.locator("#phase")).to_have_text("Running")
    shows(page, "t2", "Moving")

    press(page, "Pause t2")
    was_asked(page, "Pause t2: obeyed")
    expect(row(page, "t2")).to_contain_text("Paused by the operator")
    press(page, "Resume t2")
    shows(page, "t2", "Moving")

    row(page, "t3").locator(".pick").click()
    press(page, "Take over t3")
    was_asked(page, "Take over t3: obeyed")
    shows(page, "t3", "Taken over")
    press(page, "Hand back t3", "All clear?")
    was_asked(page, "Hand back t3: obeyed")
    is_drawn(page, "#map-base", "treated")
    is_drawn(page, "#map-top", "accent")
    is_drawn(page, "#plot-speed", "ink")

    press(page, "Stop all")
    was_asked(page, "Stop all: obeyed by all 3")
    was_asked(page, "console at 127.0.0.1")
    for vehicle in ("t1", "t2", "t3"):
        shows(page, vehicle, "Stopped")


def a_keyboard_does_it_all(desk: Desk) -> None:
    desk.up()
    page = desk.page()
    shows(page, "t1", "Ready")
    page.keyboard.press("Tab")
    expect(button(page, "Stop all")).to_be_focused()
    key_in(button(page, "Start all"), times=2)
    shows(page, "t1", "Moving")
    key_in(button(page, "Pause t1"))
    shows(page, "t1", "Paused")
    expect(button(page, "Resume t1")).to_be_focused()
    key_in(button(page, "Resume t1"))
    shows(page, "t1", "Moving")

    key_in(row(page, "t2").locator(".pick"))
    expect(page.locator("#detail")).to_be_focused()
    page.keyboard.press("Escape")
    expect(row(page, "t2").locator(".pick")).to_be_focused()

    desk.publish("vehicle/t2/fault", {"time_ms": 1, "code": "ram-storage", "active": True})
    notice = page.locator(".notice", has_text="t2").filter(has=button(page, "Shelve"))
    key_in(button(notice.first, "Acknowledge"))
    expect(page.locator("#notices")).to_contain_text("acknowledged")

    tab_to(page.locator("#map"))
    page.keyboard.press("Alt+s")
    was_asked(page, "Stop all: obeyed by all 2")


def stop_all_stays_under_the_thumb_on_a_phone(desk: Desk) -> None:
    desk.up("--start", name="Twelve Acres " * 12)
    page = desk.page(PHONE)
    shows(page, "t1", "Moving")
    row(page, "t1").locator(".pick").tap()
    for view in ("Live", "New mission", "Past missions"):
        page.get_by_role("link", name=view).tap()
        for top in (0, 9999):
            page.evaluate("top => scrollTo(0, top)", top)
            expect(button(page, "Stop all")).to_be_in_viewport(ratio=1)
            expect(page.locator("#banner")).to_be_in_viewport(ratio=0.9)
        width = page.evaluate("document.documentElement.scrollWidth")
        require(width <= PHONE["width"], f"{view} is {width} pixels wide")
    button(page, "Stop all").tap()
    expect(page.locator("#banner")).to_contain_text("2 vehicles held until you resume")


def a_lost_connection_shows_within_two_seconds(desk: Desk) -> None:
    station = desk.up("--start")
    # The page's clock moves only when it is told to, so a loaded machine changes nothing.
    page = desk.blank_page()
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    page.goto(desk.url())
    shows(page, "t1", "Moving")
    desk.publish("operator/request", {"id": "1", "action": "pause", "vehicle": "t2"})
    expect(button(page, "Resume t2")).to_be_enabled()

    # As when the radio fades: no connection is closed, and nothing more arrives.
    station.send_signal(signal.SIGSTOP)
    page.clock.run_for(1000)
    require("No connection" not in page.locator("#banner").inner_text(), "it cried wolf")
    page.clock.run_for(1000)
    require("No connection" in page.locator("#banner").inner_text(), "it still looked live")
    require("Not live" in page.locator("#map-caption").inner_text(), "the map still looked live")
    expect(button(page, "Resume all")).to_be_disabled()

    page.clock.resume()
    press(page, "Stop all")
    expect(page.locator("#receipts")).to_contain_text("Stop the vehicles by other means")
    station.send_signal(signal.SIGCONT)
    expect(page.locator("#banner")).not_to_contain_text("No connection")
    expect(page.locator("#map-caption")).to_be_hidden()


def a_stop_that_was_pressed_out_of_reach_is_sent_when_the_station_is_back(desk: Desk) -> None:
    desk.up("--start")
    desk.expected.append("ERR_INTERNET_DISCONNECTED")
    page = desk.page(PHONE)
    shows(page, "t1", "Moving")
    page.context.set_offline(True)
    press(page, "Stop all")
    expect(page.locator("#receipts")).to_contain_text("This page keeps trying")
    page.context.set_offline(False)
    shows(page, "t1", "Stopped")


def a_lost_replica_is_no_dead_service_until_its_twin_has_gone_too(desk: Desk) -> None:
    desk.up("--start", "--without", "recovery")
    page = desk.page()
    expect(page.locator("#banner")).to_contain_text("Service down recovery")
    recovery = page.locator("#services li", has_text="recovery")
    command = ["service", "recovery", "--broker", f"mqtt://127.0.0.1:{desk.port('mqtt')}"]
    first = desk.start(*command, "--data", "first")
    expect(recovery).to_have_text("recovery: at work")
    second = desk.start(*command, "--data", "second")
    expect(recovery).to_have_text("recovery: at work, 1 standing by")
    first.kill()
    expect(recovery).to_have_text("recovery: at work, 1 replica lost")
    expect(page.locator("#banner")).not_to_contain_text("Service down")
    second.kill()
    expect(page.locator("#banner")).to_contain_text("Service down recovery")
    shows(page, "t1", "Unknown")


def a_page_whose_part_was_lost_on_the_way_loads_again(desk: Desk) -> None:
    desk.up()
    desk.expected += ["ERR_FAILED", "dynamically imported", "style sheet", "cssRules"]
    for part in ("map/land.js", "style/panels.css"):
        page = desk.blank_page()
        page.route(f"**/{part}", lambda route: route.abort(), times=1)
        page.goto(desk.url(), wait_until="commit")
        page.wait_for_function(
            "() => performance.getEntriesByType('navigation')[0].type == 'reload'"
        )
        shows(page, "t1", "Ready")


CASES = [
    the_demo_is_watched_paused_taken_over_and_stopped,
    a_keyboard_does_it_all,
    stop_all_stays_under_the_thumb_on_a_phone,
    a_lost_connection_shows_within_two_seconds,
    a_stop_that_was_pressed_out_of_reach_is_sent_when_the_station_is_back,
    a_lost_replica_is_no_dead_service_until_its_twin_has_gone_too,
    a_page_whose_part_was_lost_on_the_way_loads_again,
]
