"""Logins, under a name that is not loopback's."""

from playwright.sync_api import Page, expect

from .browser import button, press, shows, was_asked
from .desk import Desk


def log_in(page: Page, user: str, password: str) -> None:
    expect(page.locator("#login-user")).to_be_focused()
    page.keyboard.type(f"{user}\t{password}\n")


def an_observer_looks_and_an_operator_acts_until_the_password_changes(desk: Desk) -> None:
    desk.expected.append("status of 401")
    desk.run("credentials", "init", "--credentials", "set")
    desk.up("--start", "--credentials", "set")
    observer, operator = (
        (desk.folder / "set/clients" / user / "password").read_text().strip()
        for user in ("observer", "operator")
    )
    page = desk.page(host="shed.test")
    log_in(page, "observer", "not the password")
    expect(page.locator("#login-problem")).to_contain_text("No operator or observer")
    expect(page.locator("h1")).to_have_text("Headland")

    page.reload()
    log_in(page, "observer", observer)
    shows(page, "t1", "Moving")
    for name in ("Stop all", "Pause t1", "Abort mission"):
        expect(button(page, name)).to_be_hidden()
    press(page, "Log out")

    log_in(page, "operator", operator)
    shows(page, "t1", "Moving")
    press(page, "Stop all")
    was_asked(page, "Stop all: obeyed by all 2")
    was_asked(page, "· operator,")
    desk.run("credentials", "password", "operator", "--credentials", "set")
    expect(page.locator("#banner")).to_contain_text("Logged out")
    expect(page.locator("#login")).to_be_visible()


CASES = [an_observer_looks_and_an_operator_acts_until_the_password_changes]
