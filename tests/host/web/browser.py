"""Real Chromium, watched for errors."""

import base64

from tests.rigs.tools import CHECKOUT, unavailable

# Pages of the browser's own, which it would load beside each of ours, at twice the cost.
_UNSEEN = "WebUIOmniboxPopup WebUIOmniboxAimPopup SpareRendererForSitePerProcess"
# Our list replaces Playwright's. So it repeats what keeps the browser off the network, and steady.
_OUTGOING = """MediaRouter OptimizationHints NetworkTimeServiceQuerying PreconnectToSearch
AimEnabled LensOverlay HttpsUpgrades HttpsFirstBalancedModeAutoEnable"""
_UNSTEADY = "PaintHolding DestroyProfileOnBrowserClose AvoidUnnecessaryBeforeUnloadCheckSync"
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--enable-features=WebBluetooth",
    "--disable-features=" + ",".join(f"{_UNSEEN} {_OUTGOING} {_UNSTEADY}".split()),
]
LAPTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
DEVICES = {"laptop": LAPTOP, "phone": PHONE}
TIMEOUT_MS = 60_000


def npm_file(name):
    path = CHECKOUT / "node_modules" / name
    if not path.exists():
        unavailable(f"{name} is missing: run npm ci")
    return path


class Tab:
    def __init__(self, context, url, script=None):
        self.problems = []
        self.page = page = context.new_page()
        home = "/".join(url.split("/")[:3]) if url.startswith("http") else url
        page.set_default_timeout(TIMEOUT_MS)
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.on("console", lambda m: m.type == "error" and self.problems.append(m.text))
        page.on(
            "request",
            lambda r: r.url.startswith((home, "data:", "blob:")) or self.problems.append(r.url),
        )
        if script:
            page.add_init_script(script)
        page.goto(url)

    def text(self, selector="main"):
        return self.page.inner_text(selector)

    def accessibility_faults(self):
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(npm_file("axe-core/axe.min.js").read_text(encoding="utf-8") + ";0")
        found = self.page.evaluate("axe.run({resultTypes: ['violations']})")["violations"]
        return [
            (fault["id"], [node["html"] for node in fault["nodes"][:3]])
            for fault in found
            if fault["impact"] in ("serious", "critical")
        ]

    def expect(self, words):
        """Errors with these words in the browser's console are part of the test."""
        self.problems[:] = [text for text in self.problems if words not in text]

    def unfold(self, title):
        self.page.click(f".fold:not([open]) > summary:has-text('{title}')")

    def overflowing(self, selector):
        """The words of those elements whose contents do not fit them."""
        spills = "(e) => e.scrollWidth > e.clientWidth || e.scrollHeight > e.clientHeight + 1"
        script = f"(all) => all.filter({spills}).map((e) => e.innerText)"
        return self.page.eval_on_selector_all(selector, script)

    def scrolls_sideways(self):
        width = self.page.viewport_size["width"]
        return self.page.evaluate("document.documentElement.scrollWidth") > width


def choose(tab, name, data):
    """Pick a file on the History screen."""
    tab.page.click("nav >> text=History")
    pick(tab, ".upload", name, data)


def pick(tab, inside, name, data):
    file = {"name": name, "mimeType": "", "buffer": data}
    tab.page.set_input_files(f"{inside} input[type=file]", file)


def drop(tab, name, data):
    script = """([name, data]) => {
      const dragged = new DataTransfer();
      dragged.items.add(new File([Uint8Array.fromBase64(data)], name));
      return dragged;
    }"""
    files = tab.page.evaluate_handle(script, [name, base64.b64encode(data).decode()])
    tab.page.dispatch_event("body", "drop", {"dataTransfer": files})


def download(tab, label):
    """Press one of the buttons under Share and export."""
    folded = tab.page.locator(".fold:has(> summary:has-text('Share and export'))")
    folded.evaluate("fold => fold.open = true")
    with tab.page.expect_download() as started:
        folded.get_by_role("button", name=label).click()
    return started.value


def downloaded(tab, label):
    return download(tab, label).path().read_bytes()
