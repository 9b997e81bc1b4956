"""Flash and links that fail, between the real `sync` and today's or the released firmware."""

import re

import pytest

from myostride.cli import main
from myostride.core.errors import MyostrideError
from myostride.links import Live, download, pair, sync
from myostride.links.client import USUAL, PodClient
from myostride.links.connect import unlock
from myostride.store import Store
from myostride_shared import messages as m
from tests.rigs.lockstep import records_in
from tests.rigs.ordeal import KINDS, Killed, endure


def only(firmware):
    return pytest.mark.parametrize("pod", [firmware], indirect=True)


def stored(store):
    logs = (log for run in store.runs()[::-1] for log in store.pod_logs(run.id))
    return [[record.frame for record in records_in(log)] for log in logs]


def test_two_hundred_faults_of_every_kind_cost_no_record(today):
    with today.attached():
        today.faults.clear()
        result = endure(today, 200)
    assert all(result["faults"][kind] for kind in KINDS)
    assert (result["lost"], result["doubled"], result["erased_undelivered"]) == (0, 0, 0)
    assert result["records"] > 200 and not result["left_on_pod"]


def test_one_failed_read_in_mid_run_costs_nothing(pod, store):
    frames = pod.record(200)
    pod.call("restart")

    def fail_one_read(packet, to_pod):
        if frames[10][1:20] in packet and not pod.faults["read"]:
            pod.call("arm", "read", 0, 1)
        return packet

    pod.faults.clear()
    pod.tamper = fail_one_read
    (result,) = sync(store, pod.name, erase=True)
    assert pod.faults["read"] == 1
    assert stored(store) == [frames] and result.erased and pod.files() == {}


@pytest.mark.parametrize("kind", ["read", "wrong bit"])
def test_a_run_that_cannot_be_read_whole_stays_until_it_can(pod, store, kind):
    frames, later = pod.record(300), pod.record(10)
    pod.call("restart")
    pod.spoil(kind, frames[len(frames) // 3])
    bad, good = sync(store, pod.name, erase=True)
    have = {record.seq for record in records_in(store.pod_logs(bad.run_id)[0])}
    named = {seq for hole in bad.holes for seq in hole.numbers}
    assert named and named == set(range(len(frames))) - have
    assert (bad.unreadable, bad.erased, good.erased) == (True, False, True)
    assert [name[-4:] for name in pod.files()] == [".log"]
    pod.spoil(kind, b"")
    sync(store, pod.name, erase=True)
    assert sorted(stored(store)) == sorted([frames, later]) and pod.files() == {}


def test_a_run_that_another_store_has_synced_is_not_erased_with_holes_here(pod, store, tmp_path):
    frames = pod.record(60)
    with Store(tmp_path / "other") as other:
        other.pods.put(store.pods.get("stepped"))
        sync(other, pod.name)
    pod.call("restart")
    pod.spoil("wrong bit", frames[12])
    (result,) = sync(store, pod.name, erase=True)
    assert not result.erased and len(pod.files()) == 1


@only("today")
def test_damage_to_a_runs_last_record_is_not_taken_for_its_end(pod, store):
    frames = pod.record(60)
    pod.call("restart")
    pod.spoil("wrong bit", frames[-1])
    (result,) = sync(store, pod.name, erase=True)
    assert result.holes == [download.Hole(range(len(frames) - 1, len(frames)), download.DAMAGED)]
    assert len(pod.files()) == 1


def test_the_command_says_what_is_missing_and_gives_it_up_only_when_told(pod, store, capsys):
    frames = pod.record(60)
    pod.call("restart")
    pod.spoil("wrong bit", frames[12])
    command = ["sync", "--ble", "stepped", "--erase", "--data", str(store.path.parent)]
    assert main(command) == 1
    said = capsys.readouterr().err
    assert "did not hand over 1 record (12: " in said and len(pod.files()) == 1
    assert main([*command, "--give-up", "0000000a"]) == 1 and len(pod.files()) == 1
    assert main([*command, "--give-up", re.search(r"--give-up (\w{8})", said)[1]]) == 0
    assert "given up" in capsys.readouterr().out and pod.files() == {}
    assert stored(store) == [frames[:12] + frames[13:]]


@pytest.mark.parametrize(
    ("pod", "told_apart"), [("today", True), ("released", False)], indirect=["pod"]
)
def test_a_full_log_is_synced_only_where_the_pod_tells_it_from_an_error(pod, store, told_apart):
    pod.new(store, flash_kb=60)
    frames = pod.record(600)
    pod.call("restart")
    (result,) = sync(store, pod.name, erase=True)
    dropped = len(frames) - len(stored(store)[0])
    assert dropped > 10 and not result.cut_short
    assert (result.erased, result.unlogged) == (told_apart, dropped * told_apart)
    assert sum(len(hole.numbers) for hole in result.holes) == dropped * (not told_apart)


def switch_off_on_a_full_log(pod, store):
    pod.new(store, flash_kb=60)
    pod.call("start")
    pod.sleep(400)
    pod.call("restart")


@only("today")
def test_a_run_switched_off_on_a_full_log_is_cut_short_by_no_stated_count(pod, store):
    switch_off_on_a_full_log(pod, store)
    (result,) = sync(store, pod.name, erase=True)
    assert len(pod.made) - len(stored(store)[0]) > 10
    assert (result.cut_short, result.unlogged, result.erased) == (True, 0, True)


@only("today")
def test_the_command_says_that_a_run_is_cut_short_and_then_that_the_pod_is_empty(
    pod, store, capsys
):
    switch_off_on_a_full_log(pod, store)
    command = ["sync", "--ble", "stepped", "--erase", "--data", str(store.path.parent)]
    assert main(command) == 0
    said = capsys.readouterr().out
    assert "1 of its 1 run had" in said and "cut short" in said and "never stored" not in said
    assert main(command) == 0
    assert capsys.readouterr().out == "ble:stepped holds no runs.\n"


@only("today")
def test_records_wait_out_half_a_minute_of_failing_writes(pod, store):
    pod.call("start")
    pod.sleep(20)
    pod.call("arm", "write", 0, 10**6)
    pod.sleep(100)  # of one channel, which is as much log as half a minute of three
    pod.call("calm")
    pod.call("stop")
    pod.call("restart")
    sync(store, pod.name)
    assert stored(store) == [[record.frame for _, record in pod.made]]


@only("today")
def test_flash_that_takes_no_write_is_read_but_not_erased_before_its_runs_are_dated(pod, store):
    frames = pod.record(10)
    pod.record(10)
    pod.call("arm", "write", 0, 10**6)
    first, _ = sync(store, pod.name, erase=True)
    assert first.unreadable and frames in stored(store)
    assert not any(isinstance(x, m.MarkSynced | m.Erase) for x in pod.commands)
    pod.call("calm")
    sync(store, pod.name, erase=True)
    assert all(run.started_at for run in store.runs()) and pod.files() == {}


def test_live_leaves_a_run_with_holes_on_the_pod_and_says_so(pod, store):
    pod.call("start")
    pod.sleep(200)
    pod.spoil("wrong bit", pod.made[12][1].frame)

    def end_once_level(state, _alerts):
        if state.pods[0].link == "live" and state.session:
            pod.call("stop")

    with Live(store, [pod.name], on_change=end_once_level) as live:
        assert live.wait(120)
    assert "did not hand over 1 record (12: " in live.state.error
    assert not any(isinstance(command, m.MarkSynced) for command in pod.commands)


@only("today")
def test_legs_are_joined_though_the_sync_that_erased_one_was_killed(pod, store):
    def die_once_erased(packet, to_pod):
        if not to_pod and isinstance(pod.commands[-1], m.Erase):
            raise Killed
        return packet

    for side in (1, 2):
        pod.new(store, seed=side, pod_id=f"leg{side}", side=side)
        pod.record(30)
        pod.tamper = die_once_erased
        with pytest.raises(Killed):
            sync(store, pod.name, erase=True)
        assert pod.files() == {}
    assert [run.channels for run in store.runs()] == [("GM_L", "GM_R")]


@only("today")
def test_listing_reads_the_folder_once_for_every_64_runs(pod, store):
    pod.new(store, flash_kb=512)
    for _ in range(70):
        pod.record(0)
    with PodClient(pod.open(pod.name), USUAL) as client:
        client.hello()
        unlock(client, store)
        before = pod.call("folder_reads")
        runs = [info.run for info in client.runs()]
    assert runs == [int(name[7:15], 16) for name in pod.files()] and len(runs) == 70
    assert pod.call("folder_reads") - before == 2


@only("today")
def test_live_takes_nothing_from_another_pod_that_answers_after_a_lost_link(pod, store):
    def swap(state, _alerts):
        if state.session and not store.pods.get("other"):
            pod.new(store, seed=1, pod_id="other")
            pod.call("start")

    pod.call("start")
    with Live(store, [pod.name], on_change=swap) as live:
        assert live.wait(120)
    assert "is now pod other" in live.state.error and len(store.runs()) == 1


def test_a_pod_that_has_proved_its_key_is_not_trusted_without_it_again(today, released, store):
    with released.attached():
        released.new(store)
        first = released.record(10)
        sync(store, released.name)
    with today.attached():
        today.new(store, seed=1)
        sync(store, today.name)
    with released.attached():
        released.record(10)
        with pytest.raises(MyostrideError, match="has proved its key before"):
            sync(store, released.name)
        with pytest.raises(MyostrideError, match="has proved its key before"):
            pair(store, released.name)
    assert [log[: len(first)] for log in stored(store)] == [first]
