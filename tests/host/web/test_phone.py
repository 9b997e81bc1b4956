"""The static build, with no myostride behind it."""

import json
import random

import pytest

from myostride.links.electrodes import judge
from myostride.report.view import view
from myostride.results.podlog import read_log
from myostride.results.podlog.files import messages_of, split_log
from myostride_shared import events, frames, protocol
from myostride_shared import messages as m
from myostride_shared.records import Recorder
from tests.host.web.browser import PHONE, choose, downloaded
from tests.host.web.hosting import FAST_CLOCK, PHONE_HARDWARE
from tests.host.web.logs import long_log
from tests.host.web.scripts import Scripts, differences
from tests.rigs.logs import NOON_UNIX_S, a_log, frames_of_a_run
from tests.rigs.tools import CHECKOUT

GOLDEN = CHECKOUT / "tests/golden"
DEMO_LOG = CHECKOUT / "host/myostride/web/static/demo/run.pod"
IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15 Safari/604.1"

DECODE = """async ([hex, size]) => {
  const { Decoder, encode } = await import("./pod/codec.js");
  const [bytes, decoder, found] = [Uint8Array.fromHex(hex), new Decoder(), []];
  for (let at = 0; at < bytes.length; at += size) {
    found.push(...decoder.feed(bytes.subarray(at, at + size)));
  }
  const plain = found.map(({ name, type, frame, items, ...fields }) =>
    ({ name, fields, items, hex: frame, again: name && encode(name, { ...fields, items }) }));
  return JSON.stringify([plain, decoder.damaged], (_, value) => value?.toHex?.() ?? value);
}"""


@pytest.fixture
def phone(open_page, phone_app):
    tab = open_page(phone_app, PHONE)
    tab.page.wait_for_selector("h1")
    return tab


def decode(scripts, data, size=20):
    return json.loads(scripts.page.evaluate(DECODE, [data.hex(), size]))


def test_the_decoder_passes_the_protocols_vectors(scripts):
    vectors = [v for f in GOLDEN.glob("protocol-vectors*.json") for v in json.loads(f.read_bytes())]
    found, damaged = decode(scripts, b"".join(bytes.fromhex(vector["hex"]) for vector in vectors))
    assert {vector["name"] for vector in vectors} >= {kind.__name__ for kind in m.BY_TYPE.values()}
    assert damaged == 0
    for vector, message in zip(vectors, found, strict=True):
        assert message == {"items": [], **vector, "again": vector["hex"]}


def test_the_decoder_drops_exactly_what_the_python_one_drops(scripts):
    rng = random.Random(7)
    bodies = (
        frames.wrap(kind, rng.randbytes(rng.randrange(40))) for kind in [*m.BY_TYPE, 0x3F] * 20
    )
    stream = bytearray(b"".join(bodies) + bytes(3000) + a_log())
    for _ in range(100):
        stream[rng.randrange(len(stream))] = rng.choice([0xC0, 0xDB, 0xDD, 0x55])
    reference = protocol.Decoder()
    expected = [message.frame.hex() for message in reference.feed(bytes(stream))]
    found, damaged = decode(scripts, bytes(stream), size=7)
    assert ([message["hex"] for message in found], damaged) == (expected, reference.damaged)
    assert min(len(expected), damaged) > 100


@pytest.mark.parametrize(
    "log",
    [
        lambda: long_log(1500) + long_log(1400, (30, 55, 0), side=2, late_s=7),
        lambda: long_log(700, (5, 5, 5), side=0),
        lambda: a_log(end=False),
        (GOLDEN / "run-v1.log").read_bytes,
        lambda: b"".join(r.frame for r in split_log(messages_of(DEMO_LOG.read_bytes()))[0]),
    ],
    ids=["two legs, one lost", "fresh", "cut short", "golden", "demo"],
)
def test_a_phone_shows_a_log_as_the_host_does(scripts, log):
    data = log()
    host_only = (
        "/spectrum/burst",
        "/spectrum/noise",
        "/fits",
        "/change_percent",
        "/started_at",
        "/change_note",
    )
    assert differences(scripts.view(scripts.upload(data)), view(read_log(data)), host_only) == []


def ended(reason, rate_mhz=1_500_000, **start):
    """A run with nothing in it, and no time."""
    run = 20 + reason
    first = m.RunStart(run=run, rate_mhz=rate_mhz, channels=1, names="GM", **start)
    return protocol.encode(first) + protocol.encode(
        m.RunEnd(run=run, seq=1, frames=9000, reason=reason)
    )


def test_a_phone_has_the_hosts_notes_on_how_a_run_ended_and_was_lined_up(scripts):
    logs = ended(m.BATTERY_FLAT, pod_id="a", side=1), ended(m.FAULT, 1_000_000, pod_id="b", side=2)
    key = scripts.stored("join", *map(scripts.upload, logs))
    notes = read_log(b"".join(logs)).notes
    assert scripts.view(key)["notes"] == notes
    assert len(notes) == 5
    assert scripts.view(scripts.upload(ended(m.STOPPED, pod_id="c", simulated=1)))["notes"] == []


def test_a_phone_judges_the_fit_as_the_host_does(scripts):
    rng = random.Random(3)
    cases = [
        [
            {
                "flags": rng.getrandbits(8) & rng.getrandbits(8) & rng.getrandbits(8),
                "peak_log": rng.randrange(1000, 3000),
                "floor_log": rng.randrange(2000),
            }
            for _ in range(rng.randint(1, 4))
        ]
        for _ in range(200)
    ]
    found = scripts.page.evaluate(
        "async (all) => all.map((await import('./pod/fit.js')).judge)", cases
    )
    for seconds, ours in zip(cases, found, strict=True):
        fit = judge("", [m.LiveHealth(**second) for second in seconds])
        assert ours == pytest.approx({key: getattr(fit, key) for key in ours})


def test_heart_rate_measurements_are_read_as_the_standard_lays_them_out(scripts):
    packets = [[0, 72], [0x16, 150, 0x90, 1], [1, 4, 1], [4, 80], [1, 72], []]
    script = """async (all) => {
      const { heartRate } = await import("./pod/bluetooth.js");
      return all.map((bytes) => heartRate(new DataView(Uint8Array.from(bytes).buffer)));
    }"""
    assert scripts.page.evaluate(script, packets) == [72, 150, 260, None, None, None]


def test_a_first_visit_installs_and_plays_its_demo_offline_without_storing_it(open_page, phone_app):
    tab = open_page(phone_app, PHONE, PHONE_HARDWARE + FAST_CLOCK, service_workers="allow")
    page = tab.page
    page.wait_for_function("() => navigator.serviceWorker.controller")
    errors = page.context.new_cdp_session(page).send("Page.getInstallabilityErrors")
    assert {error["errorId"] for error in errors["installabilityErrors"]} <= {"in-incognito"}
    page.context.set_offline(True)
    page.reload()
    assert "which muscle is tiring" in tab.text(".welcome")
    assert "terminal" not in tab.text()

    page.click("text=Try a demo run")
    assert "Simulated" in tab.text(".board .status:has(.chip)")
    page.evaluate("skip(20)")
    page.wait_for_selector(".tiles [data-level=tiring], .tiles [data-level=fatigued]")
    page.evaluate("skip(10)")
    page.wait_for_selector(".route")
    assert all(part in tab.text(".verdict") for part in ("Simulated", "began to tire at"))
    assert any("calf" in text or "calves" in text for text in page.evaluate("felt.spoken"))
    assert b"This run is simulated" in downloaded(tab, "Report")
    assert (tab.accessibility_faults(), tab.scrolls_sideways()) == ([], False)

    for expected in ("run.log is stored", "already stored"):
        choose(tab, "run.log", a_log())
        page.wait_for_selector(f"#toast >> text={expected}")
    page.reload()
    page.click("nav >> text=History")
    page.wait_for_selector(".runs")
    assert page.locator(".runs li").count() == 1


def test_a_file_that_is_no_log_of_ours_is_explained(phone, monkeypatch):
    monkeypatch.setattr(frames, "VERSION", 2)
    for data, message in ((b"time,GM\n0,1", "myostride serve"), (a_log(), "Update the app")):
        choose(phone, "file", data)
        phone.page.wait_for_selector(f".results >> text={message}")
    phone.page.wait_for_selector("text=No runs yet")


def test_a_six_hour_run_is_drawn_with_a_bounded_number_of_points(phone):
    storedRuns = Scripts(phone)
    shown = storedRuns.view(storedRuns.upload(long_log(21600, [90])))
    channel = shown["channels"][0]
    assert channel["strides"] == 21600 * 50 // 37
    assert max(len(channel[part]["time_s"]) for part in ("points", "trend")) <= 600
    phone.page.click("nav >> text=After")
    phone.page.wait_for_selector(".scores canvas")
    assert "5 h 59 min" in phone.text(".facts")


def test_an_iphone_is_told_the_ways_that_there_are(open_page, phone_app):
    tab = open_page(phone_app, PHONE, "delete Navigator.prototype.bluetooth", user_agent=IPHONE)
    notice = tab.page.wait_for_selector(".notice").inner_text()
    assert all(
        part in notice for part in ("no Web Bluetooth", "Bluefy", "buzzes", "myostride sync")
    )
    assert tab.page.get_by_role("button", name="Connect").count() == 0


def test_a_scanned_link_pairs_and_leaves_no_key_in_the_address(open_page, phone_app):
    tab = open_page(f"{phone_app}#pod=a1b2&key={'ab' * 16}", PHONE)
    tab.page.wait_for_selector("text=Pod a1b2 is paired")
    assert tab.page.url == phone_app + "#before"
    tab.page.click("summary")
    tab.page.get_by_label("Pairing code").fill("myostride:pair#pod=c3&key=short")
    tab.page.click("text=Add key")
    tab.page.wait_for_selector("text=That is not a pod's code")
    assert tab.accessibility_faults() == []


def test_a_calf_check_at_the_end_of_a_run_is_announced_once(pods):
    parts = frames_of_a_run(end=False)
    recorder, check = Recorder(7, parts.append), events.Check(0, 50 * 58)
    recorder.records, check.role = len(parts), events.CHECK_ROLES.index("compared")
    recorder.add(check)
    recorder.flush()
    pods.add("a1b2", b"".join(parts), running=True)
    pods.connect("a1b2")
    pods.press("Running", "End the run")
    pods.until("!live.now.active")
    pods.leave("a1b2", "away")
    assert pods.page.evaluate("spoken").count("Inner calf passed the calf check.") == 1


def test_a_pod_that_was_given_up_is_named_and_is_no_part_of_the_next_run(pods, scripts):
    pods.add("right", a_log(run=1, pod_id="right", side=2, end=False), running=True)
    pods.add("left", a_log(run=2, pod_id="left", side=1, end=False), running=True)
    pods.connect("right")
    pods.connect("left")
    pods.leave("right", "lost")
    pods.press("Running", "End the run")
    told = scripts.tab.text("#toast")
    pods.until("!live.now.active")

    later = a_log(run=3, pod_id="left", side=1, unix_s=NOON_UNIX_S + 7200, seconds=9, end=False)
    pods.hold("left", later, running=True)
    pods.until("live.now.active")
    now = pods.page.evaluate("live.now")
    assert ([m["name"] for m in now["muscles"]], now["alerts"]) == (["GM_L", "VL_L"], [])
    assert now["time_s"] < 7200
    scripts.call("app/live", "mark", "borg", 13)
    assert [len(scripts.call("app/logs", "marksOf", log)) for log in ("right-1", "left-3")] == [
        0,
        1,
    ]
    assert "Pod right was not reached" in told


@pytest.mark.parametrize("gone", [True, False], ids=["away", "going"])
def test_a_start_that_does_not_reach_a_pod_is_reported_and_not_sent_later(pods, gone):
    for pod_id in ("near", "far"):
        pods.add(pod_id)
        pods.connect(pod_id)
    if gone:
        pods.leave("far", "away")
    told = pods.page.evaluate(
        """async () => {
          const starting = (await import("./app/live.js")).startRun();
          pods.far.leave();
          pods.near.report();
          return starting.catch((error) => error.message);
        }"""
    )
    pods.await_link("far", "away")
    pods.set("far", inRange=True)
    pods.await_link("far", "live")
    pods.page.evaluate("void followers.get('far').tell('StopRun')")
    pods.until("pods.far.heard.includes('StopRun')")
    heard = pods.page.evaluate("[pods.near.heard, pods.far.heard]")
    assert ["StartRun" in names for names in heard] == [True, False]
    assert told.startswith("Pod far was not reached")


@pytest.mark.parametrize(
    ("damaged", "warning", "runs"), [(0, "None of it is on this device", 0), (3, "is kept", 1)]
)
def test_giving_up_on_a_run_says_truly_what_is_kept(pods, scripts, damaged, warning, runs):
    pods.add("a1b2", a_log(), damaged=damaged)
    pods.connect("a1b2")
    [asked] = pods.press("Before", "Give up and erase it")
    assert warning in asked
    assert (pods.page.evaluate("pods.a1b2.runs.size"), len(scripts.stored("list"))) == (0, runs)


def test_marks_wait_unless_the_computer_refuses_them_for_good(scripts):
    script = """async (statuses) => {
      const [{ post }, { settings }] = await Promise.all(
        ["outbox", "settings"].map((name) => import(`./app/${name}.js`)));
      const real = fetch;
      fetch = async (url) => new Response("{}", { status: Number(url.split("/")[2]) });
      const outcomes = [];
      for (const status of statuses)
        outcomes.push(await post(`host-${status}`, {}).catch(() => null));
      fetch = real;
      return [outcomes, settings.outbox.map(({ key }) => key)];
    }"""
    outcomes, waiting = scripts.page.evaluate(script, [401, 403, 500, 507, 404, 200])
    assert waiting == ["host-401", "host-403", "host-500", "host-507"]
    assert outcomes == [False, False, False, False, None, True]
