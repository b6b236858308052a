"""Drones, an orchard tractor and an agribot, each in its demo."""

import re

from live_station import require
from playwright.sync_api import Page, expect

from .browser import is_drawn, press, row, shows, was_asked
from .desk import FREE_PORTS, PHONE, Desk
from .missions import TYPED_CORNERS, open_form


def fits_its_width(page: Page) -> None:
    excess = page.evaluate("document.documentElement.scrollWidth - innerWidth")
    require(excess <= 0, f"the page is {excess} pixels wider than the phone")


def drones_share_a_field_and_come_down_when_asked(desk: Desk) -> None:
    desk.start("demo", "vineyard", "--speed", "8", *FREE_PORTS)
    page = desk.page()
    expect(page.locator("#talks-state")).to_have_text("Agreed")
    expect(page.locator("#talks-parties tr", has_text=" ha")).to_have_count(3)
    is_drawn(page, "#map-base", "share-2")
    is_drawn(page, "#map-base", "treated")
    for drone, label, word in [("ar100", "Return", "return"), ("hummingbird-1", "Land", "land")]:
        expect(row(page, drone)).to_contain_text(re.compile(r"\d\d m up"))
        row(page, drone).locator(".pick").click()
        is_drawn(page, "#plot-height", "accent")
        press(page, f"{label} {drone}", f"{label}?")
        was_asked(page, f"{label} {drone}: obeyed")
        expect(page.locator("#detail-reasons")).to_contain_text(word)
        expect(page.locator("#detail-facts")).not_to_contain_text(re.compile(r"Height[1-9]"))


def a_survey_is_planned_in_the_form_and_rehearsed(desk: Desk) -> None:
    page = open_form(desk)
    page.locator("#draw").click()
    page.locator("#corners").fill(TYPED_CORNERS)
    for name in ("Add a drone", "Remove t1", "Remove t2", "Plan"):
        page.get_by_role("button", name=name, exact=True).click()
    expect(page.locator("#plan-note")).to_contain_text("The drones divide the field")
    page.locator("#rehearse").click()
    expect(page.locator("#map-caption")).to_have_text("Rehearsal: not live")
    page.locator("#slider").press("End")
    expect(page.locator("#talks-state")).to_have_text("Complete")
    is_drawn(page, "#map-base", "treated")
    page.locator("#slider").press("Home")
    expect(page.locator("#talks-state")).not_to_have_text("Complete")
    expect(page.locator("#talks-parties td").last).to_have_text(re.compile(r"^(0|–|.* (s|min))$"))


def an_orchard_tractor_shows_its_sensors_and_its_belief(desk: Desk) -> None:
    desk.start("demo", "orchard", "--speed", "4", *FREE_PORTS)
    page = desk.page(PHONE)
    shows(page, "t1", "Moving")
    expect(page.locator('#sensors [data-id="gyro"]')).to_contain_text("trusted")
    expect(page.locator("#residuals li").first).to_contain_text(re.compile(r"\d\.\d"))
    expect(page.locator("#mapped")).to_have_text(re.compile("Headland|trees"))
    is_drawn(page, "#map-trees", "tree")
    row(page, "t1").locator(".pick").tap()
    is_drawn(page, "#plot-state", "ink")
    fits_its_width(page)


def an_agribot_shows_its_task_ropes_and_energy(desk: Desk) -> None:
    desk.start("demo", "cable", "--speed", "10", *FREE_PORTS)
    page = desk.page(PHONE)
    expect(row(page, "agribot")).to_contain_text("Row 1 of 4: lowering the light cart")
    expect(page.locator("#rig-carts tr").first).to_contain_text(re.compile(r"\d m, \d+ N"))
    expect(page.locator("#rig-energy tr").last).to_contain_text(re.compile(r"All\d"))
    is_drawn(page, "#map-top", "ink")
    fits_its_width(page)


CASES = [
    drones_share_a_field_and_come_down_when_asked,
    a_survey_is_planned_in_the_form_and_rehearsed,
    an_orchard_tractor_shows_its_sensors_and_its_belief,
    an_agribot_shows_its_task_ropes_and_energy,
]
