"""A pod that is short of flash, heap or time keeps its runs' dates, and says what it has lost."""

import pytest

from myostride_shared import messages as m
from tests.firmware.job import run_job
from tests.host.analysis.test_pod_engine import bursts, recording


@pytest.fixture(scope="module")
def running():
    return recording((0, bursts(3, rms=(1, 1, 1))))


def test_every_run_on_a_full_log_has_its_end_and_takes_its_date(running):
    answer, (ended, dated) = run_job("straits.dating_a_full_log", running)
    assert answer == m.OK
    assert 2 < len(ended) < 10 and all(ended) and all(dated)


def test_date_that_a_full_log_dropped_in_mid_run_is_given_again(running):
    assert run_job("straits.dating_an_overflowing_run", running) == 1


def test_lost_end_of_a_run_that_is_dated_later_is_not_called_damage(running):
    assert run_job("straits.dating_after_a_lost_end", running) == ([(7, 11, m.UNLOGGED)], [11])


def test_dating_32_runs_feeds_the_watchdog_and_samples_between_them(running):
    dated, most_erases = run_job("straits.dating_many", running)
    assert dated == 32 and max(most_erases) <= 3


def test_new_settings_do_not_set_the_clock_back(running):
    assert run_job("straits.clock_after_settings", running) == 0


def test_failing_writes_cost_only_the_records_beyond_six_kilobytes(running):
    assert run_job("straits.outlasting_the_hold", running) == (True, [(1, 2)])


def test_link_out_of_heap_restarts_only_a_pod_with_nothing_to_lose(running):
    seen = run_job("straits.link_out_of_heap", running)
    assert seen == {"undated": "dropped", "nothing": "restart", "unwritten": "dropped"}


def test_reading_waits_for_heap_but_not_for_ever(running):
    assert run_job("straits.reading_out_of_heap", running) == ["served", "restart"] * 2
