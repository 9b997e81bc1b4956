"""A pod with no client: runs, buzzes, button, battery, a full log and crashes."""

from dataclasses import replace
from itertools import pairwise

import pytest

from myostride.core.recording import Piece
from myostride_shared import messages as m
from tests.firmware.job import run_job
from tests.host.analysis.test_pod_engine import STRIDE_S, bursts, recording
from tests.shared.test_frames import by_hand


@pytest.fixture(scope="module")
def running():
    return recording((0, bursts(30, rms=(1, 1, 1))))


def test_runs_start_with_their_first_stride_and_end_after_five_minutes_of_rest():
    samples = bursts(540, 1000)
    still = samples[:300].copy()  # the floor before the first burst
    for start_s, end_s in ((0, 30), (60, 120), (150, 510)):  # a minute's stop ends nothing
        for at in range(1000 * start_s, 1000 * end_s, 300):
            samples[at : at + 300] = still
    first, second = run_job("alone.unattended", recording((0, samples), rate_hz=1000), seconds=539)
    assert (first["start_s"], first["strides"], first["reason"]) == (30, 60 / STRIDE_S, m.RESTED)
    assert first["seconds"] == pytest.approx(120 + 300, abs=5)
    assert (second["start_s"], second["reason"]) == (510, None)


def test_lost_samples_become_a_gap_record(running):
    samples = running.pieces[0].samples
    broken = replace(running, pieces=(Piece(0, samples), Piece(32, samples)))
    (run,) = run_job("alone.unattended", broken, seconds=55)
    ((start_block, end_block),) = run["gaps"]
    assert (start_block, end_block - start_block) == (pytest.approx(1480, abs=5), 100)


def test_each_alert_feels_different_and_muscles_that_change_together_buzz_once(running):
    assert run_job("alone.buzzes", running) == {
        "tiring": [600] * 2,
        "fatigued": [1000] * 3,
        "worsening": [600] * 2 + [1000] * 3,
        "loose": [200] * 5,
        "recovered": [],
        "switching": [],
        "checked": [400, 200, 400],
        "checked and tiring": [400, 200, 400, 600, 600],
        "muted": [],
    }


def test_button_starts_stops_and_pairs_and_the_led_shows_which(running):
    seen, still_pairing = run_job("alone.button", running)
    assert [state[:2] for state in seen] == [(0, 0), (1, 0), (1, 0), (0, 0), (0, 1)]
    assert [state[2] for state in seen] == pytest.approx([2, 6, 6, 2, 30], abs=1)
    assert not still_pairing


def test_run_stopped_by_hand_does_not_start_again_while_the_runner_moves(running):
    assert run_job("alone.stopped_by_hand", running) == 1


def test_low_battery_buzzes_once_and_a_flat_one_closes_the_run(running):
    seen, reason, restarted = run_job("alone.battery", running)
    assert seen == [(0, 0, 1), (1, 3, 1), (1, 0, 1), (1, 0, 1), (1, 2, 0)]
    assert (reason, restarted) == (m.BATTERY_FLAT, False)


def test_full_log_gives_up_synced_runs_oldest_first_and_never_an_unsynced_one(running):
    seen = run_job("alone.filling", running)
    kept = [set(numbers) for numbers, _ in seen]
    gone = [number for before, after in pairwise(kept) for number in sorted(before - after)]
    assert gone == [2, 4]
    assert seen[-1][1]
    assert not any(full for numbers, full in seen if {2, 4} & set(numbers))


def test_run_that_outgrows_the_log_says_so_and_stays_live(running):
    all_live, flashes, first, skips, last = run_job("alone.overflowing", running)
    assert all_live
    assert flashes == pytest.approx(9, abs=1)
    assert (first, skips, last) == ("RunStart", 2, "RunEnd")  # as it filled, and at the end


def test_synced_runs_do_not_pile_up_and_listing_them_leaves_time_to_sample(running):
    oldest, listed, most_at_once = run_job("alone.many_runs", running)
    assert (oldest, listed) == ("000001", 50)
    assert most_at_once <= 5


def test_only_a_talking_owner_keeps_a_connection(running):
    assert run_job("alone.silence", running) == (True, False, False)


def test_crash_is_logged_with_its_traceback_and_loses_no_stride(running):
    flagged, text, flagged_after_reading, run = run_job("alone.crash", running)
    assert (flagged, flagged_after_reading) == (True, False)
    assert "in read\nZeroDivisionError: on purpose" in text
    assert (run["reason"], run["strides"]) == (m.FAULT, 3 * 29)


def test_broken_radio_is_logged_and_the_run_goes_on(running):
    text, dropped, run = run_job("alone.broken_radio", running)
    assert "no radio" in text and dropped
    assert run["seconds"] > 22


def test_fault_in_starting_a_run_is_not_lived_through(running):
    assert run_job("alone.half_started", running) == "MemoryError"


def test_stray_files_are_left_alone_and_a_newer_log_is_refused(running):
    seen = run_job("alone.foreign_files", running, newer=by_hand(b"\x02\x01 from the future"))
    assert seen == ([m.TOO_NEW, m.TOO_NEW, m.OK], 4)
