"""The phone app against the real firmware, on desktop MicroPython."""

import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import pytest

from myostride.device.virtual import VirtualPod
from myostride.links import pair, sync
from myostride.links.client import PodClient
from myostride.links.connect import open_transport, unlock
from myostride.links.live import FRESH_S
from myostride.links.pairing import pairing_code, parse_code
from myostride.simulate import simulate_run
from myostride.store import import_log
from myostride.store.pods import PairedPod
from myostride_shared import messages as m
from myostride_shared.config import BLOCKS_PER_SECOND
from myostride_shared.protocol import BLE_SERVICE, Decoder
from tests.host.web.bluetooth import NOTIFICATIONS, Air, PodRadio, Strap
from tests.host.web.browser import PHONE, downloaded
from tests.host.web.hosting import PHONE_HARDWARE
from tests.host.web.scripts import Scripts
from tests.rigs.pods import QUICK

NOTE_WHEN_SPOKEN = """async () => {
  const { live } = await import("./app/live.js");
  speechSynthesis.speak = ({ text }) => felt.spoken.push([text, live.now.time_s + 1e-6]);
}"""

# Chromium's emulation keeps no permission across a reload, so the test grants one by hand.
REMEMBERED_DEVICES = f"""navigator.bluetooth.getDevices = () => new Promise((resolve) => {{
  const button = document.body.appendChild(document.createElement("button"));
  button.textContent = "Stand in for the browser's memory";
  button.style.cssText = "position: fixed; top: 0; z-index: 99";
  button.onclick = async () => {{
    button.remove();
    const filters = [{{ services: ["{BLE_SERVICE}"] }}];
    resolve([await navigator.bluetooth.requestDevice({{ filters }})]);
  }};
}});"""


class Outdoors:
    """A phone, and pods that `myostride pair` has given keys."""

    def __init__(self, tab, air, store, stack):
        self.tab, self.page, self.air, self._store, self._stack = tab, tab.page, air, store, stack
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))  # a short path

    def new_pod(self, pod_id, recording, mtu=247, **options):
        radio = PodRadio(pod_id, self.folder / pod_id, mtu)
        flash = self.folder / f"{pod_id}.flash"
        self._stack.callback(radio.close)
        pod = VirtualPod(recording, flash=flash, radio=radio.path, pod_id=pod_id, **options)
        self._stack.enter_context(pod)
        radio.accept()
        radio.usb_port = pod.port
        return self.air.add(radio)

    def pod(self, pod_id, recording, key=None, runner=None, **options):
        radio = self.new_pod(pod_id, recording, **options)
        paired = pair(self._store, radio.usb_port, runner).pod
        code = pairing_code(replace(paired, key=key or paired.key), with_runner=True)
        self.page.evaluate("code => location.hash = code", code.partition("#")[2])
        self.page.wait_for_selector(f"text=Pod {pod_id} is paired")
        self.page.wait_for_selector("h1")
        return radio

    def until(self, wanted):
        return self.air.until(self.page, wanted)

    def log_file(self):
        self.page.wait_for_selector(".verdict")
        return downloaded(self.tab, "Save the log file")

    def spoken(self):
        return self.page.evaluate("felt.spoken")


@pytest.fixture
def outdoors(chromium, open_page, phone_app, store, micropython):
    with ExitStack() as stack:
        air = Air(chromium)
        stack.callback(air.close)
        tab = open_page(phone_app, PHONE, NOTIFICATIONS + PHONE_HARDWARE)
        stack.callback(tab.page.close)
        yield Outdoors(tab, air, store, stack)


def records(log):
    return [message for message in Decoder().feed(log) if isinstance(message, m.Record)]


def test_a_past_run_is_downloaded_whole_over_a_lossy_link_at_the_smallest_mtu(outdoors, store):
    radio = outdoors.pod("a1", simulate_run(minutes=1).recording, mtu=23, speed=None)
    outdoors.air.choose(outdoors.page, "Connect a pod", radio)
    outdoors.until("Catching up")
    radio.drop = 3
    outdoors.until(lambda: not radio.drop)
    outdoors.until("Connected")
    outdoors.page.click("nav >> text=After")
    log = outdoors.log_file()

    outdoors.page.click("nav >> text=Before")
    outdoors.page.get_by_role("button", name="Disconnect").click()
    sync(store, radio.usb_port)
    assert store.pod_logs(store.latest()) == [log]
    assert isinstance(records(log)[0], m.RunStart)
    assert any(isinstance(record, m.RunEnd) for record in records(log))


def test_a_wrong_key_is_refused_and_nothing_arrives(outdoors):
    radio = outdoors.pod("a1", simulate_run(minutes=0.2).recording, key=bytes(16), speed=None)
    outdoors.air.choose(outdoors.page, "Connect a pod", radio)
    outdoors.until("refused this phone's key")
    outdoors.page.click("nav >> text=History")
    outdoors.page.wait_for_selector("text=No runs yet")


def flickering(minutes, first_s=30):
    """A run in which GL is dead for 40 s in every 80, so that alerts keep coming."""
    recording = simulate_run(minutes=minutes).recording
    for second in range(first_s, 60 * minutes, 80):
        recording.pieces[0].samples[1500 * second : 1500 * (second + 40), 1] = 0
    return recording


def await_a_stale_alert(outdoors, radio, store):
    """Listen by cable, until the pod has made a new alert and gone on for too long to say it."""
    with PodClient(open_transport(radio.usb_port), QUICK) as cable:
        cable.hello()
        unlock(cable, store)
        outdoors.until(lambda: cable.poll(0) and cable.status)
        cable.ask(m.Follow(run=cable.status.run, seq=cable.status.records))
        outdoors.until(lambda: any(isinstance(x, m.Alerts) for x in cable.poll(0)))
        stale = cable.status.block + (FRESH_S + 5) * BLOCKS_PER_SECOND
        outdoors.until(lambda: cable.poll(0) and cable.status.block > stale)


def test_a_live_run_is_announced_and_back_filled_without_stale_alerts(outdoors, store):
    page = outdoors.page
    radio, strap = outdoors.pod("a1", flickering(20), speed=10, side=1), outdoors.air.add(Strap())
    page.evaluate(NOTE_WHEN_SPOKEN)
    outdoors.air.choose(page, "Connect strap", strap)
    outdoors.until("waiting for a pulse")
    outdoors.air.choose(page, "Connect a pod", radio)
    outdoors.until(outdoors.spoken)
    assert outdoors.spoken()[0][0].startswith("Left outer calf sensor")
    strap.packets.append(bytes([0, 151]))
    outdoors.until("151")
    page.click(".borg >> text=17")
    outdoors.until("17 recorded")

    outdoors.air.cut(radio)
    outdoors.until("Link lost")
    await_a_stale_alert(outdoors, radio, store)
    radio.in_range = True
    outdoors.until("Connected")
    page.once("dialog", lambda dialog: dialog.accept())
    page.click("text=End the run")
    outdoors.until(lambda: "#after" in page.url)

    [run_id] = import_log(store, outdoors.log_file())
    session = store.load(run_id)
    assert session.notes == []  # such as that records are missing
    assert len(outdoors.spoken()) < len(session.alerts)
    for text, time_s in outdoors.spoken():
        alike = [a for a in session.alerts if a.message == text]
        assert any(0 <= time_s - alert.time_s < 20 for alert in alike)
    marks = {(mark.kind, mark.value) for mark in store.marks(run_id)}
    assert marks == {("borg", 17), ("heart_rate", 151)}


def test_an_alert_that_waited_while_the_page_slept_is_shown_but_not_spoken(outdoors):
    radio = outdoors.pod("a1", flickering(10, first_s=5), speed=10)
    page, decoder = outdoors.page, Decoder()
    outdoors.air.choose(page, "Connect a pod", radio)
    outdoors.until(outdoors.spoken)
    outdoors.until(
        lambda: any(isinstance(x, m.Alerts) for x in decoder.feed(b"".join(radio.packets)))
    )
    before = outdoors.spoken(), outdoors.tab.text(".banner")
    queued, radio.packets = [packet.hex() for packet in radio.packets], []
    page.evaluate("([name, all]) => notify(name, all, 60_000)", [radio.name, queued])
    page.wait_for_function(
        "old => document.querySelector('.banner').innerText != old", arg=before[1]
    )
    assert outdoors.spoken() == before[0]


def test_two_pods_make_one_run(outdoors):
    recording, page = simulate_run(minutes=3).recording, outdoors.page
    left, right = (outdoors.pod(f"p{side}", recording, side=side) for side in (1, 2))
    outdoors.air.choose(page, "Connect a pod", left)
    outdoors.until("Steps/min")
    page.click("nav >> text=Before")
    outdoors.air.choose(page, "Connect the other leg", right)
    outdoors.until("Right inner calf")
    page.click("nav >> text=Running")
    outdoors.until(lambda: page.locator(".tiles li").count() == 6)
    # Logs are joined once they overlap, which takes a first stride from each.
    outdoors.until(lambda: len(Scripts(outdoors.tab).stored("list")) == 1)
    page.click("nav >> text=History")
    outdoors.until("pod p1 and pod p2")
    assert page.locator(".runs li").count() == 1


def test_a_phone_pairs_and_sets_up_a_pod_by_itself_once_the_button_is_held(outdoors, store):
    page = outdoors.page
    radio = outdoors.new_pod("a1", simulate_run(minutes=0.2).recording, speed=None)
    page.click("text=Pair a new pod")
    page.get_by_role("dialog").get_by_label("Who wears it?").fill("Ann & Co")
    outdoors.air.choose(page, "Choose the pod", radio)
    outdoors.until("button for three seconds")
    radio.hold_button(20)
    outdoors.until("Set up this pod")
    outdoors.until("Connected")
    page.click("text=Set up this pod")
    code = page.get_by_label("Its pairing code").input_value()
    page.get_by_label("Leg", exact=False).first.select_option("Right")
    page.get_by_role("button", name="Save").click()
    outdoors.until("The pod is set up")
    page.click("nav >> text=History")
    outdoors.until("Ann & Co")

    store.pods.put(PairedPod("a1", "", parse_code(code)[1]))
    again = pair(store, radio.usb_port)
    assert (again.replaced, again.settings.side) == (False, 2)


def test_the_pairing_names_the_runner_and_another_runners_pod_is_kept_out(outdoors):
    recording, page = simulate_run(minutes=0.2).recording, outdoors.page
    left = outdoors.pod("p1", recording, side=1, runner="Ann & Co", speed=None)
    right = outdoors.pod("p2", recording, side=2, runner="Bob", speed=None)
    page.get_by_label("Runner").fill("Remembered")
    outdoors.air.choose(page, "Connect a pod", left)
    outdoors.until("Connected")
    outdoors.air.choose(page, "Connect the other leg", right)
    outdoors.until("That pod is Bob's")
    page.click("nav >> text=After")
    labels = [x for x in Decoder().feed(outdoors.log_file()) if isinstance(x, m.Label)]
    assert [(m.LABELS[label.kind], label.text) for label in labels] == [("runner", "Ann & Co")]


@pytest.mark.parametrize("remembers", [False, True], ids=["one tap", "no tap"])
def test_a_reload_in_mid_run_comes_back_to_the_run(outdoors, store, remembers):
    page = outdoors.page
    radio = outdoors.pod("a1", simulate_run(minutes=2).recording, speed=4, loop=True)
    outdoors.air.choose(page, "Connect a pod", radio)
    outdoors.until("Steps/min")
    if remembers:
        page.add_init_script(REMEMBERED_DEVICES)
    outdoors.air.reload(page)
    if remembers:
        outdoors.air.choose(page, "Stand in for the browser's memory", radio)
    else:
        outdoors.air.choose(page, "Reconnect pod a1", radio)
    outdoors.until("Steps/min")
    assert "Reconnect" not in page.inner_text("body")
    page.once("dialog", lambda dialog: dialog.accept())
    page.click("text=End the run")
    outdoors.until(lambda: "#after" in page.url)
    [run_id] = import_log(store, outdoors.log_file())
    assert store.load(run_id).notes == []  # such as that records are missing
    outdoors.air.cut(radio)
    page.click("nav >> text=Before")
    outdoors.until(lambda: "Connected" not in page.inner_text("body"))
    assert "Link lost" not in page.inner_text("body")
    outdoors.air.reload(page)
    page.wait_for_selector("h1")
    assert "Reconnect" not in page.inner_text("body")


def test_a_browsers_failure_is_not_blamed_on_the_pod(outdoors):
    radio = outdoors.pod("a1", simulate_run(minutes=0.2).recording, speed=None)
    page, fail = outdoors.page, "() => Promise.reject(new DOMException('{}', '{}'))".format
    outdoors.air.choose(page, "Connect a pod", None)
    page.evaluate(
        f"void (BluetoothRemoteGATTServer.prototype.connect = {fail('No', 'SecurityError')})"
    )
    assert "This browser" not in page.inner_text("body")  # closing the chooser is no failure
    outdoors.air.choose(page, "Connect a pod", radio)
    outdoors.until("This browser refused to use Bluetooth")
    page.evaluate(f"void (navigator.bluetooth.requestDevice = {fail('Disabled', 'NotFoundError')})")
    page.get_by_role("button", name="Connect a pod").click()
    outdoors.until("This browser could not look for devices (Disabled)")
    assert "Cannot reach the pod" not in page.inner_text("body")
