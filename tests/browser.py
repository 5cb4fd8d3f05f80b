"""The system's Chromium, driven by Playwright. Every visit must make no request and log no error."""

import shutil

import pytest

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
PHONE, TABLET, LAPTOP = (360, 740), (768, 1024), (1366, 768)


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=CHROMIUM)
        yield launched
        launched.close()


@pytest.fixture
def visit(browser):
    problems, contexts = [], []

    def visit(path, size=LAPTOP, address="", *, scripts=True, scale=1):
        context = browser.new_context(
            viewport={"width": size[0], "height": size[1]},
            has_touch=size != LAPTOP,
            java_script_enabled=scripts,
            device_scale_factor=scale,
        )
        contexts.append(context)
        page = context.new_page()
        page.on("console", lambda message: message.type in ("error", "warning") and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda sent: is_own(sent) or problems.append(sent.url))
        page.goto(path.resolve().as_uri() + address)
        if scripts and path.suffix == ".html":
            page.wait_for_function("() => !document.querySelector('section.player:not(.ready)')")
        return page

    def is_own(request):
        return request.url.startswith("data:") or (request.is_navigation_request() and request.url.startswith("file:"))

    yield visit
    for context in contexts:
        context.close()
    assert problems == []


def fits(page):
    """Whether nothing sticks out sideways, and every control is large enough for a finger."""
    return page.evaluate(
        """() => document.documentElement.scrollWidth <= innerWidth
            && [...document.querySelectorAll('.player button, .player input, header a')]
                .map(control => control.getBoundingClientRect())
                .every(box => !box.width || (box.width >= 44 && box.height >= 44))"""
    )
