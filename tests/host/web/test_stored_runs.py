"""The runs that a phone keeps by itself: whose they are, which belong together, and their past."""

import json

import pytest

from myostride.store import export_log, import_log
from myostride_shared import frames
from tests.host.store.test_joining import LEFT, RIGHT, TABLE, log_of
from tests.host.watch.activities import gpx
from tests.host.web.browser import PHONE, choose
from tests.host.web.logs import long_log
from tests.host.web.scripts import Scripts, as_file, differences
from tests.rigs.logs import NOON_UNIX_S, a_log, frames_of_a_run
from tests.rigs.tools import CHECKOUT

GROUPS = """async () => {
  const { grouped, runnerOfGroup } = await import("./app/grouping.js");
  const runs = grouped(await (await import("./app/logs.js")).entries());
  const numbers = (logs) => logs.map(({ id }) => id.split("-")[1] - 1).sort();
  return runs.map((logs) => [runnerOfGroup(logs), numbers(logs)]);
}"""
RESTORE = """async ({ version, stores, local }) => {
  Object.assign(localStorage, local);
  const how = [{ name: "HMAC", hash: "SHA-256" }, false, ["sign"]];
  for (const [, pairing] of stores.keys)
    pairing.key = await crypto.subtle.importKey("raw", new Uint8Array(16), ...how);
  const request = indexedDB.open("myostride", version);
  request.onupgradeneeded = () => {
    for (const [name, rows] of Object.entries(stores)) {
      const keyPath = { keys: "pod_id", logs: "id" }[name];
      const store = request.result.createObjectStore(name, { keyPath });
      for (const [key, value] of rows)
        store.put(value.length ? Uint8Array.fromHex(value) : value, keyPath ? undefined : key);
    }
  };
  await new Promise((done) => (request.onsuccess = done));
  request.result.close();
}"""


def test_a_phone_joins_the_logs_that_the_host_joins(scripts):
    for case in TABLE["cases"]:
        scripts.wipe()
        for number, given in enumerate(case["logs"]):
            log = TABLE["defaults"] | given
            scripts.pair(log["pod"], log["paired"])
            scripts.call("app/settings", "save", {"runner": log["box"]})
            key = scripts.upload(log_of(number, log))
            if log["renamed"]:
                scripts.stored("edit", key, {"runner": log["renamed"]})
        assert sorted(scripts.page.evaluate(GROUPS)) == sorted(case["runs"]), case["name"]


def test_a_split_run_stays_apart_until_it_is_joined_and_loses_nothing(scripts):
    key = scripts.upload(LEFT + RIGHT)
    scripts.stored("edit", key, {"title": "Hills", "rating": 6})
    scripts.stored("addWatch", key, as_file("a.gpx", gpx()))
    whole = scripts.view(key)
    scripts.stored("split", key)
    scripts.upload(RIGHT)
    parts = scripts.stored("list")
    assert [(row["logs"], row["title"], row["distance_m"] > 0) for row in parts] == [
        (1, "Hills", True)
    ] * 2
    assert scripts.view(scripts.stored("join", *(row["key"] for row in parts))) == whole


def test_a_split_gives_each_pod_back_to_its_runner(scripts):
    key = scripts.upload(LEFT + RIGHT)
    scripts.stored("edit", key, {"runner": "Ann", "notes": "Sore knee"})
    scripts.pair("a1b2", "Ann")
    scripts.pair("c3", "Bo")
    scripts.stored("split", key)
    found = sorted((row["runner"], row["notes"]) for row in scripts.stored("list"))
    assert found == [("Ann", "Sore knee"), ("Bo", "")]


def test_runs_of_different_days_are_not_joined_by_hand(scripts):
    keys = scripts.upload(LEFT), scripts.upload(a_log(run=9, side=2, unix_s=1_760_000_000))
    with pytest.raises(Exception, match="hours apart"):
        scripts.stored("join", *keys)


def test_a_log_file_carries_the_runner_and_their_words_both_ways(scripts, store):
    said = {"runner": "Zoë", "title": "=Hills", "notes": "🏃 went well.\n" * 99, "rating": 7}
    key = scripts.upload(LEFT + RIGHT)
    scripts.stored("edit", key, {**said, "max_heart_rate": 188})
    [run_id] = import_log(store, scripts.exported(key, "log"), "whoever is in the box")
    assert {name: getattr(store.summary(run_id), name) for name in said} == said
    assert store.max_heart_rate("Zoë") == 188

    scripts.wipe()
    scripts.call("app/settings", "save", {"runner": "whoever is in the box"})
    scripts.upload(export_log(store, run_id))
    [row] = scripts.stored("list")
    assert {name: row[name] for name in said} == said


def test_history_has_the_same_figures_of_a_run_on_a_phone_as_on_the_host(scripts, store):
    log = long_log(900, (90, 5), spectra=False) + long_log(600, (30, 5), 2, spectra=False)
    [run_id], key = import_log(store, log), scripts.upload(log)
    scripts.stored("list")
    scripts.call("app/logs", "addMarks", key[5:], [{"kind": "borg", "ms": 9000, "value": 15}])
    [row], summary = scripts.stored("list"), store.summary(run_id)
    names = ("moving_s", "level", "first_alert_s", "logs", "source")
    hosts = {name: getattr(summary, name) for name in names}
    assert "unmeasured_s" in row["muscles"][0]
    hosts["muscles"] = [{n: getattr(m, n) for n in row["muscles"][0]} for m in summary.muscles]
    assert differences({name: row[name] for name in hosts}, hosts) == []
    assert [muscle["level"] for muscle in row["muscles"]][1:3] == ["fresh", "not measured"]
    assert row["highest_borg"] == 15


def standing(scripts):
    """The only run's level in History, whether it is compared, and whether it has a verdict."""
    [row] = scripts.stored("list")
    compared = scripts.call("app/progress", "comparable", [row])
    return row["level"], bool(compared), scripts.view(row["key"])["complete"]


def test_a_run_has_no_verdict_while_its_pod_holds_more_of_it(pods, scripts):
    log = long_log(700, (5, 5, 5), spectra=False)
    pods.add("pod1", log, dropsAt=log.count(frames.END) // 2 - 9)
    pods.connect("pod1", "away")
    pods.disconnect()
    assert standing(scripts) == ("unknown", False, False)
    scripts.page.click("nav >> text=History")
    assert "No alert" not in scripts.tab.text(".runs")
    scripts.page.click(".runs a")
    assert "has not arrived yet" in scripts.tab.text(".verdict")
    assert "Connect the pod" in scripts.tab.text()

    pods.set("pod1", dropsAt=None, inRange=True)
    pods.connect("pod1")
    scripts.page.wait_for_selector("h1 >> text=No sign of fatigue")
    assert standing(scripts) == ("fresh", True, True)


@pytest.mark.parametrize("synced", [False, True], ids=["unsynced", "synced elsewhere"])
def test_a_run_that_ended_in_a_power_cut_is_whole_once_its_pod_says_so(pods, scripts, synced):
    log = a_log(end=False)
    pods.add("a1b2", log, running=True)
    pods.connect("a1b2")
    assert scripts.view("here-a1b2-7")["complete"]  # as far as it has gone
    pods.disconnect()
    assert not scripts.view("here-a1b2-7")["complete"]
    pods.hold("a1b2", log, synced=synced)
    pods.connect("a1b2")
    assert scripts.view("here-a1b2-7")["complete"]


def test_the_rest_of_a_run_may_come_as_a_file_or_be_given_up(pods, scripts):
    pods.add("a1b2", a_log(), damaged=len(frames_of_a_run()) - 1)
    pods.add("c3", a_log(run=8, pod_id="c3"), dropsAt=5)
    pods.connect("a1b2")
    pods.connect("c3", "away")
    keys = "here-a1b2-7", "here-c3-8"
    assert [scripts.view(key)["complete"] for key in keys] == [False, False]
    pods.press("Before", "Give up and erase it")
    scripts.upload(a_log(run=8, pod_id="c3"))
    assert [scripts.view(key)["complete"] for key in keys] == [True, True]


def test_a_run_under_way_is_not_deleted_whichever_pod_began_first(pods, scripts):
    for pod_id, side in (("late", 1), ("early", 2)):
        log = a_log(run=side, pod_id=pod_id, side=side, unix_s=NOON_UNIX_S - side, end=False)
        pods.add(pod_id, log, running=True)
        pods.connect(pod_id)
    [row] = scripts.stored("list")
    other = scripts.upload(a_log())
    for change in (("remove", row["key"]), ("split", row["key"]), ("join", other, row["key"])):
        with pytest.raises(Exception, match="still under way"):
            scripts.stored(*change)


def test_a_muscle_lost_before_the_first_alert_keeps_a_run_out_of_comparisons(scripts):
    for lost_after_s, compared in ((300, 0), (800, 1)):
        scripts.wipe()
        scripts.upload(
            long_log(900, (60, 5, 5), spectra=False)
            + long_log(lost_after_s, (5, 5, 5), 2, spectra=False)
        )
        rows = scripts.stored("list")
        assert 300 < rows[0]["first_alert_s"] < 800
        assert len(scripts.call("app/progress", "comparable", rows)) == compared


def test_a_damaged_run_hides_no_other(scripts):
    key, _ = scripts.upload(a_log()), scripts.upload(a_log(run=8))
    scripts.page.evaluate(
        "import('./app/database.js').then((m) => m.write((s) => s.frames.delete(['a1b2-7', 0])))"
    )
    assert [row["level"] for row in scripts.stored("list")] == ["unknown", "tiring"]
    with pytest.raises(Exception, match="damaged"):
        scripts.view(key)


def restored(open_page, phone_app, version):
    """A phone that holds what this version stored, once each run is seen to show as it did."""
    golden = json.loads((CHECKOUT / f"tests/golden/phone-v{version}.json").read_bytes())
    tab = open_page(phone_app + "manifest.json", PHONE)
    tab.page.evaluate(RESTORE, golden)
    tab.page.goto(phone_app + "#history")
    tab.page.wait_for_selector(".runs")
    phone = Scripts(tab)
    assert {row["key"] for row in phone.stored("list")} == golden["shown"].keys()
    for key, shown in golden["shown"].items():
        view = phone.view(key)
        view["strides"] = {channel["name"]: channel["strides"] for channel in view["channels"]}
        view["alerts_m"] = [alert["distance_m"] for alert in view["alerts"]]
        view["alerts"] = [[a["time_s"], a["channel"], a["level"]] for a in view["alerts"]]
        assert {name: view[name] for name in shown} == shown
    assert tab.page.evaluate("import('./app/logs.js').then((m) => m.keeper.count('a1b2-11'))") > 1e9
    tab.expect("404")  # the bare page's icon
    return phone


def test_what_the_first_release_kept_in_a_browser_opens_whole(open_page, phone_app):
    phone = restored(open_page, phone_app, 1)
    assert phone.exported("here-a1b2-10", "log") == a_log(run=10, unix_s=0)
    assert phone.call("app/keys", "pairedPods") == ["a1b2"]
    phone.stored("addWatch", "here-c3-8", as_file("a.gpx", gpx()))


def test_what_version_2_kept_in_a_browser_opens_whole(open_page, phone_app):
    phone = restored(open_page, phone_app, 2)
    assert all("unmeasured_s" in row["muscles"][0] for row in phone.stored("list"))  # made afresh
    assert phone.exported("here-a1b2-10", "log").startswith(a_log(run=10, unix_s=0, seconds=5))
    assert phone.exported("here-c3-8", "fit")[8:12] == b".FIT"
    pairings = [phone.call("app/keys", "pairingOf", pod) for pod in ("a1b2", "c3")]
    assert [(each["runner"], each["proved"]) for each in pairings] == [("Ann", True), ("", False)]
    settings = phone.page.evaluate("import('./app/settings.js').then((m) => m.settings)")
    assert (settings["unit"], settings["speak"], len(settings["outbox"])) == ("mi", False, 1)


def test_a_run_is_titled_rated_split_and_joined_on_its_page(open_page, phone_app):
    tab = open_page(phone_app, PHONE)
    page = tab.page
    choose(tab, "run.log", LEFT + RIGHT)
    page.click(".scale >> text=7")
    page.wait_for_selector(".scale [aria-pressed=true]")
    tab.unfold("Edit this run")
    for label, text in (("Title", "<b>Hills"), ("Notes", "Windy"), ("Runner", "Ann")):
        page.get_by_label(label, exact=True).fill(text)
    page.click("button:text-is('Save')")
    page.wait_for_selector(".byline >> text=Ann · <b>Hills")
    assert tab.text(".remarks") == "Windy"
    tab.unfold("Edit this run")
    page.click("text=Split this run")
    assert tab.text(".runs").count("felt 7 of 10") == 2
    page.click(".runs a")
    tab.unfold("Edit this run")
    page.click("text=Join the two")
    page.wait_for_selector("text=one run now")
    page.click("nav >> text=History")
    assert "pod a1b2 and pod c3" in tab.text(".runs")
