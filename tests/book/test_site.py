"""The built book, in a browser."""

import pytest
from helpers import ROOT, patch
from playwright.sync_api import expect

from shiftpop import equilibrium

PAGES = sorted(path.stem for pattern in ("*.ipynb", "*.md") for path in (ROOT / "book").glob(pattern))


def visit(page, address):
    page.goto(address)
    page.evaluate("() => window.MathJax?.startup?.promise")
    page.wait_for_function("!document.querySelector('.explorer:not([data-ready])')")


def test_a_moved_slider_changes_the_picture_and_shows_pythons_value(page, site):
    visit(page, f"{site}/index.html")
    before = page.locator(".explorer svg").screenshot()
    page.get_by_role("slider", name="Speed").fill("18")
    page.get_by_role("slider", name="Harvest").fill("9")
    expect(page.locator(".explorer-value")).to_have_text(["0.9", "0.45"])
    expect(page.locator(".explorer dd").first).to_have_text(
        f"{equilibrium(patch(speed=0.9, harvest=0.45)).biomass:.1f}"
    )
    assert page.locator(".explorer svg").screenshot() != before


def test_the_menu_opens_at_phone_width(page, site):
    page.set_viewport_size({"width": 375, "height": 700})
    visit(page, f"{site}/index.html")
    link = page.locator(".bd-docs-nav").get_by_role("link", name="Where larvae go")
    expect(link).not_to_be_in_viewport()
    page.locator("button.primary-toggle:visible").click()
    link.click()
    expect(page.locator(".bd-article h1")).to_contain_text("Where larvae go")


def test_solutions_start_folded(page, site):
    visit(page, f"{site}/01-growth.html")
    answer = page.get_by_text("Neither harvest contains")
    expect(answer).to_be_hidden()
    page.locator("details.folded > summary").first.click()
    expect(answer).to_be_visible()


@pytest.mark.parametrize("name", PAGES)
def test_each_page_is_sound(page, site, name):
    visit(page, f"{site}/{name}.html")
    assert page.locator("mjx-merror").count() == 0
    assert "$" not in "".join(page.locator(".bd-article p").all_inner_texts())
    overflowing = "[...document.querySelectorAll('div.math')].filter(e => e.scrollWidth > e.clientWidth + 2)"
    assert page.evaluate(f"{overflowing}.map(e => e.textContent)") == []
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
