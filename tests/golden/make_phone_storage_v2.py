"""How phone-v2.json was made: `python -m tests.golden.make_phone_storage_v2 SITE`.

SITE is the phone app as commit 3b4d313 built it. Its own scripts fill the browser's storage, which
is then written out beside what they show of each run. A pod's key cannot be read back, and is
written as {}. Never run this again for version 2.
"""

import json
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

from myostride_shared import messages as m
from myostride_shared.protocol import encode
from tests.host.watch.activities import fit
from tests.host.web.browser import CHROMIUM_FLAGS, Tab
from tests.host.web.hosting import static_host
from tests.host.web.scripts import Scripts, as_file
from tests.rigs.logs import NOON_UNIX_S, a_log
from tests.rigs.tools import require_tool

DAY_S = 86_400
# What app/pods.js writes while a pod is worn.
REMEMBER_A_POD = """localStorage["myostride-pods"] =
  JSON.stringify({ pods: ["a1b2"], at_ms: Date.now() })"""
DUMP = """async () => {
  const { read } = await import("./app/database.js");
  const request = indexedDB.open("myostride");
  const database = await new Promise((done) => (request.onsuccess = () => done(request.result)));
  const stores = {};
  for (const name of database.objectStoreNames) {
    const listing = database.transaction(name).objectStore(name).getAllKeys();
    const keys = await new Promise((done) => (listing.onsuccess = () => done(listing.result)));
    stores[name] = (await read(name)).map((value, i) => [keys[i], value.toHex?.() ?? value]);
  }
  return JSON.stringify({ version: database.version, stores, local: { ...localStorage } });
}"""


def short_log(run, day, **options):
    return a_log(run=run, unix_s=NOON_UNIX_S + day * DAY_S, seconds=5, **options)


def fill(phone):
    phone.pair("a1b2", "Ann")
    phone.call("app/keys", "markProved", "a1b2")
    phone.pair("c3", "")
    phone.call("app/settings", "save", {"runner": "Ann"})
    borg = encode(m.Mark(run=7, ms=32_000, kind=m.MARKS.index("borg"), value=17))
    key = phone.upload(a_log(side=1, seconds=35) + borg)
    phone.upload(a_log(run=8, pod_id="c3", side=2, unix_s=NOON_UNIX_S - 12, seconds=35))
    phone.call("app/logs", "addMarks", "c3-8", [{"kind": "heart_rate", "ms": 5000, "value": 151}])
    said = {"runner": "Zoë", "title": "Hills", "notes": "Windy.\n🏃", "rating": 7}
    phone.stored("edit", key, {**said, "max_heart_rate": 190})
    phone.stored("addWatch", key, as_file("outing.fit", fit()))
    phone.stored("nudgeWatch", key, 3)

    phone.upload(short_log(9, 1, end=False))
    phone.upload(a_log(run=10, unix_s=0, seconds=5))
    phone.stored("remove", phone.upload(short_log(11, 2)))
    legs = short_log(12, 3, side=1) + short_log(13, 3, pod_id="c3", side=2)
    phone.stored("split", phone.upload(legs))
    sideless = phone.upload(short_log(14, 4)), phone.upload(short_log(15, 4, pod_id="c3"))
    phone.stored("join", *sideless)

    waiting = {"key": "host-1", "mark": {"kind": "borg", "time_s": 60, "value": 13}}
    phone.call("app/settings", "save", {"speak": False, "unit": "mi", "outbox": [waiting]})
    phone.page.evaluate(REMEMBER_A_POD)


def shown(view):
    names = ("runner", "about", "marks", "max_heart_rate", "duration_s", "started_at", "complete")
    return {name: view[name] for name in names} | {
        "strides": {channel["name"]: channel["strides"] for channel in view["channels"]},
        "alerts": [[a["time_s"], a["channel"], a["level"]] for a in view["alerts"]],
        "alerts_m": [alert["distance_m"] for alert in view["alerts"]],
    }


if __name__ == "__main__":
    with static_host(sys.argv[1]) as url, sync_playwright() as driver:
        path = require_tool("chromium")
        browser = driver.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
        phone = Scripts(Tab(browser.new_context(), url))
        phone.page.wait_for_selector("h1")
        fill(phone)
        views = {row["key"]: shown(phone.view(row["key"])) for row in phone.stored("list")}
        stored = json.loads(phone.page.evaluate(DUMP)) | {"shown": views}
    Path(__file__).with_name("phone-v2.json").write_text(json.dumps(stored) + "\n")
