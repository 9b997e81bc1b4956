"""The page that a computer serves, driven as a person would."""

import csv
import time
from dataclasses import replace
from datetime import UTC, datetime
from urllib.parse import urlsplit

import numpy as np
import pytest

from myostride.core.session import Alert, CalfCheck
from myostride.device.virtual import VirtualPod
from myostride.links import Live, LiveState, PodState
from myostride.links.electrodes import Fit
from myostride.links.serial_port import SerialTransport
from myostride.simulate import simulate_run
from myostride.store import Mark, import_log
from myostride.web.server import Companion
from myostride_shared import messages as m
from myostride_shared.protocol import Decoder, encode
from tests.host.report import sessions
from tests.host.web.browser import DEVICES, PHONE, choose, download, downloaded, drop
from tests.host.web.hosting import FAST_CLOCK, PHONE_HARDWARE
from tests.rigs.logs import a_log

NOTE_WHEN_SHOWN = """() => new MutationObserver(() => {
  if (document.querySelector('.banner[data-level="problem"]')) window.shown_ms ??= Date.now();
}).observe(document.body, { childList: true, subtree: true })"""


def a_pod(*fit):
    return PodState("port", "a1b2", "live", "", 82, [], list(fit))


def test_a_virtual_pods_alert_is_on_the_screen_within_a_second(
    open_page, store, micropython, monkeypatch
):
    recording = simulate_run(minutes=1.5).recording
    recording.pieces[0].samples[20 * 1500 :, 1] = 0
    sent_s, notified = [], []

    read, decoder = SerialTransport.read, Decoder()

    def tapped(transport, timeout_s):
        data = read(transport, timeout_s)
        sent_s.extend(time.time() for x in decoder.feed(data) if isinstance(x, m.Alerts))
        return data

    monkeypatch.setattr(SerialTransport, "read", tapped)

    async def notify(alert, simulated):
        notified.append((alert.channel, simulated))

    with Companion(store, notify=notify) as companion:
        tab = open_page(companion.url, PHONE, PHONE_HARDWARE)
        tab.page.click("text=Try an alert")
        tab.page.evaluate(NOTE_WHEN_SHOWN)
        with (
            VirtualPod(recording, speed=12) as pod,
            Live(store, [pod.port], on_change=companion.publish, give_up_s=1),
        ):
            tab.page.wait_for_function("() => window.shown_ms")
            felt = tab.page.evaluate("felt")
        assert 0 <= tab.page.evaluate("shown_ms") / 1000 - sent_s[0] + 0.001 < 1
        assert felt["spoken"][1].startswith("Outer calf sensor")
        assert (len(felt["buzzes"]), felt["wakeLocks"]) == (2, 1)
        assert notified[0] == ("GL", True)
        tab.page.wait_for_selector(".verdict")
        assert "Simulated" in tab.text(".verdict")
        tab.page.close()


@pytest.mark.parametrize(("device", "scheme"), [("phone", "light"), ("laptop", "dark")])
def test_every_screen_of_a_run_is_accessible_and_fits(open_page, companion, store, device, scheme):
    session = sessions.run(1500, [("GM_L", 14), ("GM_R", 8), ("VL_R", 1)])
    run_id = store.add(session)
    tab = open_page(companion.url, DEVICES[device], PHONE_HARDWARE, color_scheme=scheme)

    def check(selector, *texts):
        tab.page.wait_for_selector(selector)
        assert [text for text in texts if text not in tab.text()] == []
        assert (tab.accessibility_faults(), tab.scrolls_sideways()) == ([], False)

    pod = a_pod(Fit("GM_L", True, "good", "", 20), Fit("VL_L", False, "lifted", "press it", 1))
    companion.publish(LiveState([pod]), [])
    check(".fit li", "Good", "Electrode off", "Press it", "82%")

    companion.publish(LiveState([pod], run_id, session), [])
    check(".tiles", "Fatigued", "Tiring", "Fresh", "160", "25 min 0")
    assert tab.overflowing(".tiles li") == []
    assert tab.page.evaluate("document.documentElement.scrollHeight <= innerHeight")
    tab.page.click(".borg >> text=17")
    tab.page.wait_for_selector("text=17 recorded")
    assert [(mark.kind, mark.value) for mark in store.marks(run_id)] == [("borg", 17)]

    companion.publish(LiveState([pod], run_id, session, ended=True), [])
    check(".run", "Left against right", "Moving time")
    assert tab.page.evaluate("document.documentElement.scrollHeight <= 2.2 * innerHeight")
    tab.page.click("nav >> text=History")
    check(".runs", "First alert at 19 min")
    assert tab.page.evaluate("felt.spoken") == []  # those alerts were history, not news


def test_a_page_that_slept_does_not_announce_what_it_missed(open_page, companion):
    tab = open_page(companion.url, PHONE, PHONE_HARDWARE)
    tab.page.click("text=Try an alert")
    session = sessions.run(700)
    companion.publish(LiveState([a_pod()], 1, session), [])
    tab.page.wait_for_selector(".banner")
    tab.page.evaluate("const real = Date.now; Date.now = () => real() + 120_000")
    alert = Alert(700, "fatigue", "L_GM", "tiring", "Old news.")
    companion.publish(LiveState([a_pod()], 1, replace(session, alerts=[alert])), [alert])
    tab.page.wait_for_selector("text=Old news")
    assert len(tab.page.evaluate("felt.spoken")) == 1


def test_a_log_is_stored_once_and_a_wrong_file_not_at_all(open_page, companion, store):
    tab = open_page(companion.url, PHONE)
    for expected in ("run.log is stored", "already stored"):
        choose(tab, "run.log", a_log())
        tab.page.wait_for_selector(f"#toast >> text={expected}")
        tab.page.wait_for_selector(".verdict")
    choose(tab, "<b>notes.txt", b"Buy milk.")
    assert "notes.txt" in tab.page.wait_for_selector(".results [data-level=fatigued]").inner_text()
    tab.page.wait_for_selector(".runs")
    assert (len(store.runs()), tab.page.locator(".runs li").count()) == (1, 1)
    assert "status of 400" in tab.problems.pop()  # the browser's own note of the refusal


def test_a_dropped_set_of_curls_can_be_analysed_again_as_repetitions(open_page, companion, store):
    time_s = np.arange(28_000) / 1000
    size = np.where((time_s % 4 > 1) & (time_s % 4 < 3.5), 0.4, 0.01)
    samples = np.random.default_rng(0).normal(0, size)
    rows = (f"{at_s:.3f},{value:.5f}" for at_s, value in zip(time_s, samples, strict=True))
    tab = open_page(companion.url)
    tab.page.wait_for_selector("h1")
    drop(tab, "curls.csv", "\n".join(["time,biceps", *rows]).encode())
    assert "No strides found" in tab.text(".verdict")
    assert "curls.csv" in tab.text(".verdict")
    tab.page.click("text=Analyse as repetitions")
    assert "7" in tab.text(".facts div:has-text('Repetitions')")
    assert [run.activity for run in store.runs()] == ["reps"]


def test_borg_17_and_85_percent_stand_beside_the_alert_and_are_exported(
    open_page, companion, store
):
    run_id = store.add(sessions.run(1500, [("=1+1", 14)]), "R")
    beats = [Mark(time_s, "heart_rate", 120 + time_s / 20) for time_s in range(0, 1500, 20)]
    store.add_marks(run_id, [Mark(900, "borg", 16), Mark(1200, "borg", 18), *beats])
    tab = open_page(f"{companion.url}#after/host-{run_id}")
    tab.unfold("Alerts and effort")
    tab.unfold("Edit this run")
    tab.page.get_by_label("maximum heart rate").fill("200")
    tab.page.click("button:text-is('Save')")
    tab.page.wait_for_selector("text=Heart rate 85%")
    shown = " ".join(tab.text(".effort .facts").split())
    assert shown == (
        "First alert 18 min 30 s Borg 17 20 min 1 min 30 s after the alert "
        "Heart rate 85% 16 min 40 s 1 min 50 s before the alert"
    )
    rows = csv.DictReader(downloaded(tab, "Alerts and effort").decode().splitlines())
    first = {row["event"]: row for row in reversed(list(rows))}
    times_s = [first[e]["time_s"] for e in ("heart_rate_85_percent", "fatigue_alert", "borg_17")]
    assert times_s == ["1000.00", "1110.00", "1200.00"]
    assert first["fatigue_alert"]["channel"] == "'=1+1"
    assert first["fatigue_alert"]["runner"] == "R"
    assert b'"max_heart_rate":200' in downloaded(tab, "Report")


def test_history_groups_by_week_filters_by_runner_and_forgets_a_deleted_run(
    open_page, companion, store
):
    for day, runner in (
        (4, "A"),
        (6, "<i>B"),
        (11, "A"),
    ):  # March 2025: two Tuesdays and a Thursday
        store.add(
            sessions.run(700, [("GM", 14)], started_at=datetime(2025, 3, day, 12, tzinfo=UTC)),
            runner,
        )
    tab = open_page(companion.url + "#history", locale="en-GB", timezone_id="UTC")
    page = tab.page
    page.wait_for_selector(".roster")
    assert page.locator(".roster .name").all_inner_texts() == ["<i>B", "A"]
    assert page.locator(".week h2").all_inner_texts() == [
        "Week of 10 Mar 2025",
        "Week of 3 Mar 2025",
    ]
    page.select_option("[aria-label='Show runs of']", label="<i>B")
    page.wait_for_selector(".answer")
    assert page.locator(".runs li").count() == 1
    page.click(".runs a")
    tab.unfold("Edit this run")
    page.once("dialog", lambda dialog: dialog.accept())
    page.click("text=Delete this run")
    page.wait_for_selector(".runs")
    assert [run.runner for run in store.runs()] == ["A", "A"]


def test_a_rating_tapped_with_the_server_gone_arrives_after_a_reload(open_page, store):
    session = sessions.run(700)
    run_id = store.add(session)
    with Companion(store, notify=False) as companion:
        tab = open_page(companion.url, PHONE, service_workers="allow")
        companion.publish(LiveState([a_pod()], run_id, session), [])
        tab.page.wait_for_selector(".borg")
        tab.page.wait_for_function("() => navigator.serviceWorker.controller")
    tab.page.wait_for_selector(".banner >> text=out of reach")
    assert set(tab.page.locator(".tiles strong").all_inner_texts()) == {"Not measured"}
    tab.page.click(".borg >> text=15")
    tab.page.wait_for_selector("text=15 kept here")
    assert tab.text("#toast") == ""
    tab.page.click("nav >> text=Before")
    tab.page.reload()
    tab.page.wait_for_selector("text=Cannot reach the computer")
    with Companion(store, urlsplit(companion.url).port, notify=False):
        tab.page.wait_for_function("() => localStorage['myostride-settings'].includes('x\":[]')")
        tab.page.close()
    assert [(mark.kind, mark.value) for mark in store.marks(run_id)] == [("borg", 15)]
    tab.expect("net::ERR")


def test_a_leg_that_dies_is_announced_and_is_green_nowhere(open_page, companion, store):
    session = sessions.run(900, [(name, 0) for name in ("GM_L", "VL_L", "GM_R", "VL_R")])
    for channel in session.channels[2:]:
        channel.strides[:] = [stride for stride in channel.strides if stride.end_s < 526]
        channel.trend[:] = [point for point in channel.trend if point.time_s < 526]
    run_id = store.add(session)
    tab = open_page(companion.url, PHONE, PHONE_HARDWARE)
    tab.page.click("text=Try an alert")

    def levels(selector):
        return tab.page.eval_on_selector_all(selector, "all => all.map((e) => e.dataset.level)")

    companion.publish(LiveState([a_pod()], run_id, session), [])
    tab.page.wait_for_selector(".banner[data-level='not measured']")
    assert levels(".tiles li") == ["fresh", "fresh", "not measured", "not measured"]
    assert tab.overflowing(".tiles li") == []
    assert tab.page.evaluate("felt.spoken")[1].startswith("Right")

    companion.publish(LiveState([a_pod()], run_id, session, ended=True), [])
    assert "not measured from 8 min 45 s to the end" in tab.text(".scores")
    assert levels(".verdict, .legs [data-level]") == [
        "not measured",
        *["fresh"] * 2,
        *["not measured"] * 2,
    ]
    tab.unfold("Left against right")
    assert levels(".half.right [data-level]") == ["not measured"] * 2
    tab.page.click("nav >> text=History")
    assert "Not measured" in tab.text(".runs")


def test_a_lone_pod_that_stays_out_of_reach_is_announced_once(open_page, companion):
    tab = open_page(companion.url, PHONE, PHONE_HARDWARE + FAST_CLOCK)
    tab.page.click("text=Try an alert")
    companion.publish(LiveState([replace(a_pod(), link="lost")], 1, sessions.run(60)), [])
    assert "Link lost" in tab.text(".banner")
    assert len(tab.page.evaluate("felt.spoken")) == 1
    for seconds, shown in ((70, "2 min"), (600, "12 min")):
        tab.page.evaluate(f"skip({seconds})")
        tab.page.wait_for_selector(f".numbers >> text={shown}")
        assert ["link is lost" in text for text in tab.page.evaluate("felt.spoken")[1:]] == [True]


def test_nothing_is_called_fresh_while_a_pod_is_catching_up(open_page, companion, store):
    session = sessions.run(700, [("GM", 0)])
    run_id, pod = store.add(session), a_pod()
    tab = open_page(companion.url, PHONE)
    companion.publish(LiveState([replace(pod, link="catching up")], run_id, session), [])
    for screen, shown, words in (
        ("Running", ".tiles", "Catching up"),
        ("History", ".runs", "Catching up"),
        ("After", ".verdict", "Incomplete"),
    ):
        tab.page.wait_for_selector("nav.active")
        tab.page.click(f"nav >> text={screen}")
        assert words in tab.text(shown)
        assert [word for word in ("No sign", "No alert", "Fresh") if word in tab.text()] == []
    companion.publish(LiveState([pod], run_id, session), [])
    tab.page.wait_for_selector("h1 >> text=No sign of fatigue")


def test_a_calf_check_is_guided_and_its_results_are_shown(open_page, companion, store):
    session = sessions.run(900, [("GM_L", 0)])
    checks = session.channels[0].checks
    checks.append(CalfCheck(400, 14, "reference", "fresh", 0, 0.1, 120, 1.5, 0, 0))
    tab = open_page(companion.url, PHONE)
    companion.publish(LiveState([a_pod()], 1, session), [])
    tab.page.click("button:text-is('Calf check')")
    tab.page.click("text=Start the count")
    tab.page.wait_for_selector("text=rise on your toes")
    checks.append(CalfCheck(895, 14, "compared", "tiring", 50, 0.1, 108, 1.4, -10, 0))
    companion.publish(LiveState([a_pod()], 1, session), [])
    assert "inner calf is tiring" in tab.text(".guide[data-level=tiring]")

    companion.publish(LiveState([a_pod()], store.add(session), session, ended=True), [])
    tab.unfold("Calf checks")
    assert "108 Hz, \u221210%" in tab.text(".fold[open]")
    assert "Tiring" in tab.text(".verdict .tags")


def test_a_pod_on_offer_is_connected_checked_and_ended_from_the_page(
    open_page, companion, tmp_path, micropython
):
    recording = simulate_run(minutes=0.5).recording
    recording.pieces[0].samples[:, 2] = 0
    with VirtualPod(recording, speed=2, flash=tmp_path / "flash", loop=True) as pod:
        companion.follow([pod.port])
        companion.stop_following()
        tab = open_page(companion.url + "#before")
        tab.page.get_by_role("button", name="Connect a pod").click()
        tab.page.wait_for_selector(".tiles")
        tab.page.click("nav >> text=Before")
        tab.page.wait_for_selector(".fit li:has-text('Inner calf'):has-text('Good')")
        tab.page.wait_for_selector(".fit li[data-level=problem]:has-text('Outer thigh')")
        tab.page.click("nav >> text=Running")
        tab.page.once("dialog", lambda dialog: dialog.accept())
        tab.page.click("text=End the run")
        tab.page.wait_for_selector(".verdict")
        tab.page.click("nav >> text=Before")
        tab.page.get_by_role("button", name="Connect a pod").wait_for()
        assert "Link lost" not in tab.text()


def test_the_export_buttons_give_their_files(open_page, companion, store):
    [run_id] = import_log(store, a_log(), "Zoë Ng")
    tab = open_page(f"{companion.url}#after/host-{run_id}", PHONE)
    log = download(tab, "Pod log")
    assert log.path().read_bytes().startswith(a_log())
    assert log.suggested_filename.startswith("zoë-ng-2025-06-")
    assert download(tab, "Alerts and effort").suggested_filename.startswith("zoë-ng-2025-06-")
    assert len(downloaded(tab, "Strides (CSV)").splitlines()) == 1 + 2 * 60
    assert downloaded(tab, "FIT")[8:12] == b".FIT"
    assert downloaded(tab, "Workbook")[:2] == b"PK"


def test_a_run_that_the_browser_kept_is_handed_to_the_computer_with_its_marks(
    open_page, companion, store
):
    log = a_log() + encode(m.Mark(run=7, ms=40_000, kind=m.MARKS.index("borg"), value=17))
    tab = open_page(companion.url)
    tab.page.evaluate(
        """async (hex) => {
          const { storedRuns } = await import("./app/stored-runs.js");
          const { key } = await storedRuns.upload(new File([Uint8Array.fromHex(hex)], "a.log"), {});
          location.hash = `after/${key}`;
        }""",
        log.hex(),
    )
    tab.unfold("Share and export")
    tab.page.click("text=Store it on the computer")
    tab.page.wait_for_url("**/#after/host-*")
    assert store.marks(store.latest()) == [Mark(40, "borg", 17)]
