"""Each rule by which the tracker chooses strides among bursts."""

from itertools import accumulate, pairwise

import pytest

from myostride_shared.bursts import BurstDetector
from myostride_shared.config import HOLD, REPS, RUN, Config
from myostride_shared.events import CLIPPED, MOTION
from myostride_shared.set_bursts import Swells, Windows
from myostride_shared.tracker import finders, tracker
from tests.shared.tracked import assert_kept, burst, middles, row, track


def test_each_activity_has_its_own_finders():
    kinds = [list(map(type, finders(Config(1_500_000, 1, kind), 0))) for kind in (RUN, REPS, HOLD)]
    assert kinds == [[BurstDetector], [BurstDetector, Swells], [Windows]]


def test_a_stride_is_reported_about_four_seconds_late():
    assert {180 <= s.reported - at < 230 for at, s in track(row(300, 900, 40)).items()} == {True}


def test_thumps_in_step_are_no_strides_unless_they_clip_or_may_hold_a_muscle():
    assert_kept([], row(300, 900, 40, flags=MOTION, mnf_hz=25))
    assert_kept(row(300, 900, 40, flags=MOTION | CLIPPED, mnf_hz=25))
    assert_kept(row(300, 900, 40, flags=MOTION, mnf_hz=50))


def test_a_burst_that_is_mostly_movement_loses_to_a_smaller_clean_one():
    assert_kept(row(300, 900, 50), row(315, 915, 50, weight=200, flags=MOTION, mnf_hz=50))


def test_of_two_equal_bursts_close_together_only_one_is_a_stride():
    assert_kept(row(300, 900, 50), row(312, 912, 50))


def test_the_larger_of_two_bursts_is_the_stride_though_it_comes_second():
    assert_kept(row(312, 912, 50, weight=130), row(300, 900, 50))


def test_a_burst_on_the_beat_gives_way_only_to_a_clearly_larger_one():
    assert_kept(row(300, 900, 50), [burst(612, weight=120)])
    assert 600 not in track([*row(300, 900, 50), burst(612, weight=130)])


def test_the_last_burst_of_a_stride_is_not_the_first_of_a_row():
    """It is over 0.6 of a stride from the main one, so only its size speaks against it."""
    assert_kept(row(335, 935, 50), row(300, 900, 50, weight=40))


def test_a_usual_stride_beside_a_stumble_still_counts():
    assert 600 in track([*row(300, 600, 50), burst(636, weight=300), *row(700, 900, 50)])


def test_a_weak_burst_is_a_stride_on_the_beat_and_a_tiny_one_is_not():
    others = [*row(300, 550, 50), *row(650, 900, 50)]
    assert_kept([*others, burst(600, weight=28)])
    assert_kept([*row(300, 550, 50), *row(650, 900, 50)], [burst(600, weight=20)])


def test_a_weak_burst_off_the_beat_is_no_stride():
    assert_kept(row(300, 600, 50), [burst(670, weight=30)])


def test_bursts_at_the_rate_of_steps_count_every_other_one():
    found = sorted(track(row(300, 900, 18)))
    assert {b - a for a, b in pairwise(found[2:-2])} == {36}


def test_a_sudden_sprint_is_followed_within_three_strides():
    found = track([*row(300, 1020, 60), *row(1050, 1700, 25)])
    assert len(set(range(1050, 1701, 25)) - set(found)) <= 3


@pytest.mark.parametrize(("distinct", "needed"), [(True, 3), (False, 4)])
def test_strides_come_three_in_a_row_or_four_if_faint(distinct, needed):
    assert_kept(row(400, 400 + 50 * (needed - 1), 50, distinct=distinct))
    assert_kept([], row(400, 400 + 50 * (needed - 2), 50, distinct=distinct))


def test_a_row_must_be_even_and_alike_and_at_a_pace_that_legs_have():
    assert_kept([], [burst(400), burst(440), burst(505)])
    assert_kept([], [burst(400, weight=10), burst(450, weight=100), burst(500, weight=1000)])
    assert_kept([], row(400, 1000, 100))
    assert_kept([], [burst(at, distinct=False) for at in (400, 460, 528, 580)])


@pytest.mark.parametrize("odd", [0, 1, 2])
def test_one_unlike_burst_spoils_a_row_of_three(odd):
    assert_kept([], [burst(400 + 50 * i, weight=30 if i == odd else 100) for i in range(3)])


@pytest.mark.parametrize(("distinct", "count"), [(True, 3), (False, 4)])
def test_the_inner_bursts_of_a_short_row_count_even_beside_a_faster_beat(distinct, count):
    """The earlier, larger strides still set the beat, so none of these is on it."""
    slow = row(400, 400 + 80 * (count - 1), 80, distinct=distinct)
    assert set(middles(slow)[1:]) <= set(track(row(60, 330, 30, weight=400) + slow))


def test_a_shrunken_burst_on_the_beat_gives_way_to_a_far_larger_one_soon_after():
    found = track([*row(300, 550, 50), burst(600, weight=40), burst(636), *row(700, 900, 50)])
    assert 600 not in found


def test_in_a_recording_of_seconds_one_distinct_burst_is_believed():
    assert list(track([burst(50)], end=150)) == [50]
    assert not track([burst(50, distinct=False)], end=150)
    assert not track([burst(150)], end=400)


def test_before_a_beat_is_known_two_close_bursts_are_still_one_stride():
    assert list(track([burst(50), burst(62, weight=40)], end=150)) == [50]


def test_a_larger_twitch_that_was_no_stride_does_not_cost_the_stride_after_it():
    assert_kept(row(300, 900, 50), [burst(585, weight=140, distinct=False)])


def test_a_row_of_distinct_bursts_may_be_less_even_than_one_of_faint_bursts():
    assert_kept([burst(400), burst(460), burst(528)])


def test_strides_resume_after_a_stop_so_long_that_all_bursts_are_forgotten():
    assert_kept(row(300, 900, 50) + row(2000, 2300, 50))


def test_uneven_steps_count_every_other_one_though_some_are_as_long_as_a_sprinters_stride():
    found = sorted(track([burst(at) for at in accumulate([17, 20, 19, 20] * 12, initial=300)]))
    assert min(b - a for a, b in pairwise(found[2:-2])) >= 36


def test_a_stride_at_the_very_start_of_a_recording_is_found():
    assert_kept(row(10, 610, 50))


def test_a_burst_off_the_beat_gives_way_to_one_that_is_only_slightly_larger():
    assert_kept(row(315, 915, 50, weight=110), row(300, 900, 50))


def beats(bursts):
    """The stride's length that the tracker holds after each burst."""
    chooser, periods = tracker(Config(1_500_000, 1), 0), []
    for made in sorted(bursts, key=lambda b: b.start):
        chooser.add(made)
        chooser.advance(made.found_at)
        periods.append(chooser.period)
    return periods


def test_bursts_too_close_to_be_a_stride_apart_do_not_vote_on_its_length():
    assert beats(row(300, 900, 20) + row(308, 908, 20, weight=60))[-1] == 20


def test_a_beat_that_is_held_needs_less_support_than_a_new_one():
    limping = row(940, 3000, 80) + row(980, 3000, 80, weight=70)
    assert beats(row(300, 860, 80) + limping)[-1] == 80
    assert beats(row(300, 900, 40) + limping)[-1] == 40


@pytest.mark.parametrize("count", range(20, 28))
def test_a_steady_beat_is_checked_again_as_soon_as_the_bursts_slow_or_change_size(count):
    """While all is steady the beat is checked once in eight times, so each phase is tried."""
    steady, next_at = row(40, 40 * count, 40), 40 * count + 40
    slower = beats(steady + row(next_at + 20, 2500, 60, weight=190))
    limping = beats(steady + row(next_at, 2500, 80, weight=400) + row(next_at + 40, 2500, 80))
    assert (slower[count + 4] > 55, limping[count + 4]) == (True, 80)


def test_a_new_beat_is_checked_again_at_the_next_burst():
    periods = beats(row(40, 800, 40) + row(860, 2500, 60, weight=190))
    first = next(i for i, period in enumerate(periods) if period > 40)
    assert abs(periods[first + 1] - 60) < abs(periods[first] - 60)
