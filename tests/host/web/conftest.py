from contextlib import ExitStack

import pytest

from myostride.cli import main
from myostride.store import Store
from myostride.web.server import Companion
from tests.host.web.browser import CHROMIUM_FLAGS, LAPTOP, Tab
from tests.host.web.hosting import static_host
from tests.host.web.scripted_pods import ScriptedPods
from tests.host.web.scripts import Scripts
from tests.rigs.tools import require_module, require_tool


@pytest.fixture(scope="module")
def chromium():
    require_module("playwright")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=require_tool("chromium"), args=CHROMIUM_FLAGS
        )
        yield browser
        browser.close()


@pytest.fixture
def _profiles():
    """The browser profiles that a test has opened, to be closed while their server still runs."""
    return ExitStack()


@pytest.fixture
def open_page(chromium, _profiles):
    """Opens a URL in a fresh profile. The test fails if a page logs an error or leaves home.

    Making the offline copy is most of what a page costs, so only a test of it allows that.
    """
    tabs = []

    def opened(url, device=LAPTOP, script=None, **options):
        options.setdefault("service_workers", "block")
        profile = _profiles.enter_context(chromium.new_context(**device, **options))
        tabs.append(Tab(profile, url, script))
        return tabs[-1]

    with _profiles:
        yield opened
    assert [problem for tab in tabs for problem in tab.problems] == []


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "data") as opened:
        yield opened


@pytest.fixture
def companion(store, _profiles):
    with Companion(store, notify=False) as running, _profiles:
        yield running


@pytest.fixture(scope="module")
def phone_app(tmp_path_factory):
    """The address of the static build, in a folder of a plain web server."""
    root = tmp_path_factory.mktemp("site")
    assert main(["serve", "--build", str(root / "app")]) == 0
    with static_host(root) as url:
        yield url + "app/"


@pytest.fixture(scope="module")
def _scripts_tab(chromium, phone_app):
    tab = Tab(chromium.new_context(service_workers="block"), phone_app)
    tab.page.wait_for_selector("h1")
    yield tab
    tab.page.context.close()


@pytest.fixture
def scripts(_scripts_tab):
    """The static build's modules, with nothing stored. One page serves a whole file's tests."""
    found = Scripts(_scripts_tab)
    found.wipe()
    yield found
    problems, _scripts_tab.problems[:] = _scripts_tab.problems[:], []
    assert problems == []


@pytest.fixture
def pods(scripts):
    """Scripted pods, within reach of that page."""
    found = ScriptedPods(scripts)
    yield found
    found.disconnect()
