"""The system's browsers, driven by Selenium. One that is not installed, with its driver, is skipped.

A test runs in Chromium, where a visit must make no request and log no error, or with `@in_every_browser` in all three.
"""

import base64
import gzip
import io
import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pytest
from PIL import Image
from selenium import webdriver
from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.common.actions.pointer_input import PointerInput
from selenium.webdriver.support.wait import WebDriverWait

SMALL_PHONE, SIDEWAYS, PHONE, TABLET, LAPTOP = (320, 480), (568, 320), (360, 740), (768, 1024), (1440, 800)

in_every_browser = pytest.mark.parametrize("browser", ["chromium", "firefox", "webkit"], indirect=True)

_PATIENCE = 30  # seconds, after which a condition is taken never to come true
_UNREADABLE_TEXT = Path(__file__).with_name("unreadable_text.js").read_text(encoding="utf-8")


def _program(*names):
    """Looks in the virtual environment too. Selenium would download a program whose path it is not given."""
    folders = os.pathsep.join([*os.get_exec_path(), str(Path(sys.executable).parent)])
    found = (shutil.which(name, path=folders) for name in names)
    return next(filter(None, found), None) or pytest.skip(f"{names[0]} is not installed")


def _chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = _program("chromium", "chromium-browser", "google-chrome")
    for flag in ("headless", "disable-gpu", "disable-component-update", "disable-ipc-flooding-protection"):
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # or it refuses to start
    options.set_capability("goog:loggingPrefs", {"browser": "WARNING", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(_program("chromedriver")))


def _firefox():
    options = webdriver.FirefoxOptions()
    options.binary_location = _program("firefox-esr", "firefox")
    options.add_argument("-headless")
    return webdriver.Firefox(options, webdriver.FirefoxService(_program("geckodriver")))


@contextmanager
def _webkit():
    """WebKitGTK has no headless mode, so it gets a virtual screen."""
    program = _program("WebKitWebDriver")
    command = [_program("Xvfb"), "-displayfd", "1", "-screen", "0", "1600x1200x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as screen:
        try:
            environment = {**os.environ, "DISPLAY": f":{screen.stdout.readline().strip()}", "GDK_BACKEND": "x11"}
            with webdriver.WebKitGTK(service=webdriver.WebKitGTKService(program, env=environment)) as driver:
                yield driver
        finally:
            screen.terminate()


@pytest.fixture(scope="module")
def browser(request):
    start = {"chromium": _chromium, "firefox": _firefox, "webkit": _webkit}[getattr(request, "param", "chromium")]
    with start() as driver:
        yield driver


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a file in place of the last one, and returns the tab."""
    tab = Tab(browser)

    def visit(path, size=LAPTOP, address="", *, scripts=True, scale=1):
        url = path.resolve().as_uri() + (f"#{address}" if address else "")
        browser.get("about:blank")
        if tab.is_chromium:
            tab.emulate(size, scale)
            browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": not scripts})
            browser.get(url)
            browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})  # for the test's own
        else:
            tab.open_in_window(url, size, tmp_path / "frame.html")
        if scripts:
            tab.wait_until_ready()
        return tab

    yield visit
    if tab.is_chromium and (problems := _problems(browser)):
        pytest.fail(f"requests or errors: {problems}")


def _problems(chromium):
    events = [json.loads(entry["message"])["message"] for entry in chromium.get_log("performance")]
    requests = [event["params"] for event in events if event["method"] == "Network.requestWillBeSent"]
    fetched = [(sent["request"]["url"], sent.get("type")) for sent in requests]
    others = [url for url, kind in fetched if not url.startswith(("data:", "file:") if kind == "Document" else "data:")]
    return others + [entry["message"] for entry in chromium.get_log("browser")]


class Box(NamedTuple):
    """Where an element is drawn on the screen, and its text."""

    left: float
    top: float
    right: float
    bottom: float
    text: str

    @property
    def width(self):
        return self.right - self.left

    @property
    def height(self):
        return self.bottom - self.top

    @property
    def middle(self):
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2


class Tab:
    """What a person sees of a page and does to it."""

    def __init__(self, driver):
        self.driver, self.is_chromium = driver, isinstance(driver, webdriver.Chrome)
        self._pointer = "mouse"

    def emulate(self, size, scale):
        metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": scale, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        self.driver.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": size != LAPTOP})
        self._pointer = "mouse" if size == LAPTOP else "touch"

    def open_in_window(self, url, size, scratch):
        """The windows of Firefox and WebKit cannot be as narrow as an upright phone. A frame in them can."""
        width, height = max(size[0], SIDEWAYS[0]), size[1]
        self.driver.set_window_size(width, height + self.run("return outerHeight - innerHeight"))
        self.wait(f"innerWidth === {width} && innerHeight === {height}")
        if width == size[0]:
            self.driver.get(url)
        else:
            style = f"position: fixed; top: 0; left: 0; border: 0; width: {size[0]}px; height: {height}px"
            scratch.write_text(f'<!DOCTYPE html><iframe style="{style}" src="{url}"></iframe>', encoding="utf-8")
            self.driver.get(scratch.as_uri())
            self.driver.switch_to.frame(0)

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def wait(self, condition):
        WebDriverWait(self.driver, _PATIENCE, 0.02).until(lambda _: self.run(f"return {condition}"), condition)

    def wait_until_ready(self):
        self.wait("!document.querySelector('.player:not(.ready)') && document.fonts.status === 'loaded'")

    def wait_for_address(self, address):
        self.wait(f"location.hash === {json.dumps('#' + address)}")

    def wait_for_text(self, selector, text):
        self.wait(f"document.querySelector({json.dumps(selector)})?.textContent.includes({json.dumps(text)})")

    # Seeing.

    def boxes(self, selector):
        """Leaves out what is hidden."""
        found = self.run(
            """return [...document.querySelectorAll(arguments[0])]
                .filter(one => one.checkVisibility({visibilityProperty: true}))
                .map(one => [one.getBoundingClientRect(), one.textContent.trim()])
                .map(([box, text]) => [box.left, box.top, box.right, box.bottom, text])""",
            selector,
        )
        return [Box(*box) for box in found]

    def texts(self, selector):
        return [box.text for box in self.boxes(selector)]

    def text(self, selector):
        return " ".join(self.texts(selector))

    def crosses(self):
        """The discs on the board that mark forbidden moves, in the order of the moves."""
        return self.boxes(".board .layer-pruned > circle:last-of-type")

    def arrows(self):
        """The discs on the board that offer moves, in the order of the moves."""
        colour = self.run("return getComputedStyle(document.body).getPropertyValue('--text')")
        return self.boxes(f".board circle[fill='{colour}']:not(g[class] *)")

    def screenshot(self, box=None):
        return Image.open(io.BytesIO(self.driver.get_screenshot_as_png())).convert("RGB").crop(box and box[:4])

    def wait_for_picture(self, box, is_wanted):
        """WebKit may paint a change a moment after it was made."""
        WebDriverWait(self.driver, _PATIENCE, 0.02).until(lambda _: is_wanted(self.screenshot(box)))

    # Doing.

    def tap_at(self, point, times=1):
        """By the page's clock, these taps come at the same instant, and a second after those before."""
        self.run(
            """const now = window.lastTap = (window.lastTap ?? 0) + 1000;
            Object.defineProperty(Event.prototype, "timeStamp", {get: () => now, configurable: true});
            window.clicks = 0;
            window.countClick ??= () => window.clicks++;
            for (const kind of ["click", "change"]) addEventListener(kind, window.countClick, true);"""
        )
        actions = ActionBuilder(self.driver, PointerInput(self._pointer, self._pointer), duration=0)
        actions.pointer_action.move_to_location(*map(round, point))
        for _ in range(times):
            actions.pointer_action.pointer_down().pointer_up()
        actions.perform()
        self.wait(f"(window.clicks ?? {times}) >= {times}")  # a link leads to a document without the count

    def tap(self, selector, text="", times=1):
        """Taps the middle of the first match that has this text, after scrolling to it if it is out of sight."""
        point = self.run(
            """const one = [...document.querySelectorAll(arguments[0])]
                .find(one => one.checkVisibility() && one.textContent.includes(arguments[1]));
            const middle = (box = one.getBoundingClientRect()) => [box.x + box.width / 2, box.y + box.height / 2];
            if (!one) return null;
            if (!one.contains(document.elementFromPoint(...middle()))) one.scrollIntoView({block: "center"});
            return middle();""",
            selector,
            text,
        )
        assert point, f"no {selector} says {text!r}"
        self.tap_at(point, times)

    def press(self, *keys):
        webdriver.ActionChains(self.driver).send_keys(*keys).perform()

    def go_to(self, address):
        """As by typing in the address bar."""
        self.driver.execute_async_script(
            """const [hash, done] = arguments;
            if (location.hash === hash) return done();
            addEventListener("hashchange", () => done(), {once: true});
            location.hash = hash;""",
            f"#{address}",
        )

    def reload(self):
        self.driver.refresh()
        self.wait_until_ready()


def fits(page):
    """Whether nothing sticks out sideways, and every control is large enough for a finger."""
    controls = page.boxes(".player :is(button, input, a)")
    is_large = all(round(min(box.width, box.height)) >= 44 for box in controls)
    return is_large and page.run("return document.documentElement.scrollWidth <= innerWidth")


def unreadable_text(page):
    """Returns the texts of the frame on show that are cut, overlap others, or cannot be reached by scrolling."""
    return page.run(_UNREADABLE_TEXT)


def data_of(path):
    """Returns what the script of a page's first player reads."""
    packed = re.search(r'octet-stream">([^<]*)<', Path(path).read_text(encoding="utf-8"))[1]
    return json.loads(gzip.decompress(base64.b64decode(packed)))
