"""Notices and a bridge's findings, with texts that anyone on the bus may have written."""

from playwright.sync_api import expect

from .browser import MARKUP, button, press, row, shows
from .desk import Desk


def alarms_are_acknowledged_and_shelved_and_their_markup_stays_text(desk: Desk) -> None:
    desk.up("--start", name=MARKUP)
    page = desk.page()
    banner = page.locator("#banner")
    expect(page.locator("h1")).to_have_text(MARKUP)
    shows(page, "t1", "Moving")
    expect(banner).to_contain_text("All is well")

    fault = {"time_ms": 1, "code": "ram-storage", "active": True, "text": MARKUP}
    desk.publish("vehicle/t1/fault", fault)
    notice = page.locator(".notice", has_text=MARKUP)
    for place in (banner, notice, row(page, "t1")):
        expect(place).to_contain_text(MARKUP)
    expect(banner).to_contain_text("Warning")
    press(notice, "Show t1")
    expect(page.locator("#detail")).to_contain_text(MARKUP)
    press(banner, "Acknowledge")
    expect(notice).to_contain_text("acknowledged")
    press(notice, "Shelve")
    press(notice, "Shelve for 15 min")
    expect(notice).to_contain_text("shelved, 15 min left")
    expect(banner).to_contain_text("1 notice shelved")
    press(notice, "Unshelve")
    expect(banner).to_contain_text(MARKUP)

    # The policy is the notifier's, so a second page shows the choice.
    strictest = page.locator("#policy option").last.get_attribute("value") or ""
    page.locator("#policy").select_option(strictest)
    other = desk.page()
    expect(other.locator("#policy")).to_have_value(strictest)
    other.close()

    desk.publish("vehicle/t2/fault", {"time_ms": 1, "code": "command-ignored", "active": True})
    safety = page.locator(".notice", has_text="Safety")
    expect(button(safety, "Acknowledge")).to_be_visible()
    expect(button(safety, "Shelve")).to_have_count(0)

    finding = {"check": "failsafe", "verdict": "fail", "text": MARKUP, "remedy": "set FS_ACTION"}
    desk.publish("vehicle/t2/readiness", {"findings": [finding]})
    row(page, "t2").locator(".pick").click()
    expect(page.locator("#detail")).to_contain_text(f"{MARKUP}; set FS_ACTION")

    desk.publish("operator/request", {"id": "1", "action": "pause", "by": MARKUP})
    expect(page.locator("#requests")).to_contain_text(MARKUP)
    page.get_by_role("link", name="Past missions").click()
    expect(page.locator("#past-list")).to_contain_text(MARKUP)
    expect(page.locator("#injected, img")).to_have_count(0)


CASES = [alarms_are_acknowledged_and_shelved_and_their_markup_stays_text]
