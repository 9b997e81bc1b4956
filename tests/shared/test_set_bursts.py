"""Each rule by which the trackers choose repetitions, and the working seconds of a hold."""

import weakref

import pytest

from myostride_shared.config import HOLD, REPS, Config
from myostride_shared.events import FLAT, HUM, MOTION, NOISY
from myostride_shared.tracker import tracker
from tests.shared.tracked import assert_kept, burst, middles, row, track

# Repetitions


def lifts(first, last, step=150, weight=1000, blocks=80, **values):
    return row(first, last, step, weight=weight, blocks=blocks, **values)


def swells(first, count, depth=9, step=125):
    return row(first, first + (count - 1) * step, step, blocks=step - 5, depth=depth)


def test_a_repetition_like_the_last_is_reported_at_once():
    *_, (at, last) = track(lifts(300, 2000), REPS).items()
    assert last.reported - at < 100


def test_a_fidget_before_between_or_after_repetitions_is_none():
    fidgets = [burst(at, 200, 20) for at in (100, 200)] + [burst(at, 100, 20) for at in (675, 2500)]
    assert_kept(lifts(400, 600) + lifts(750, 1200), fidgets, REPS)


def test_small_twitches_in_a_row_are_no_new_set():
    assert_kept(lifts(300, 900), row(1100, 1500, 100, weight=50, blocks=20), REPS)


def test_the_soft_tail_of_a_lift_is_no_repetition_but_a_short_hard_lift_is():
    assert_kept(lifts(300, 900, 200), [burst(570, 500, 40, rms=60)], REPS)
    assert_kept([*lifts(300, 900, 200), burst(970, 700, 40, rms=60)], [], REPS)
    assert_kept([*lifts(300, 900, 200), burst(570, 500, 40)], [], REPS)
    assert_kept([*lifts(300, 900, 200), burst(570, 800, 40, rms=60)], [], REPS)
    assert_kept([*lifts(300, 900, 200), burst(600, 500, 40, rms=60)], [], REPS)


def test_a_faint_burst_is_a_repetition_only_after_a_distinct_one():
    assert_kept([], lifts(300, 900, distinct=False), REPS)
    assert_kept(lifts(150, 150) + lifts(300, 900, distinct=False), [], REPS)
    assert_kept(lifts(150, 150), lifts(4000, 4600, distinct=False), REPS)


def test_a_thump_is_no_repetition_and_movement_counts_for_little():
    assert_kept([], lifts(300, 900, flags=MOTION, mnf_hz=25), REPS)
    assert_kept(lifts(300, 900, 300), lifts(450, 450, weight=500, flags=MOTION, mnf_hz=50), REPS)


@pytest.mark.parametrize(("step", "blocks"), [(100, 50), (380, 250)])
def test_light_repetitions_after_a_maximal_effort_all_count(step, blocks):
    assert_kept([burst(200, 20_000, 250), *lifts(700, 700 + 5 * step, step, 900, blocks)], [], REPS)


def test_unlike_or_faint_bursts_after_a_maximal_effort_begin_no_set():
    unlike = [burst(700, 300, 50), burst(800, 900, 50), burst(900, 300, 50)]
    assert_kept([burst(200, 20_000, 250)], unlike, REPS)
    growing = [burst(700, 300, 50), burst(800, 900, 50), burst(900, 2700, 50)]
    assert_kept([burst(200, 20_000, 250)], growing, REPS)
    shrinking = [burst(700, 2700, 50), burst(800, 900, 50), burst(900, 300, 50)]
    assert_kept([burst(200, 20_000, 250)], shrinking, REPS)
    assert_kept([burst(200, 20_000, 250)], lifts(700, 1200, distinct=False), REPS)
    assert_kept([burst(200, 20_000, 250)], lifts(700, 850), REPS)


def test_swells_count_when_they_are_deep_and_in_a_row():
    assert_kept(swells(300, 10), [], REPS)
    assert_kept([], swells(300, 10, depth=4), REPS)
    assert_kept([], swells(300, 2, depth=20), REPS)
    assert_kept([], row(300, 3000, 300, blocks=100, depth=20), REPS)


def test_a_short_row_of_swells_must_be_deeper():
    assert_kept(swells(300, 12, depth=6), [], REPS)
    assert_kept([], swells(300, 3, depth=6), REPS)


def test_a_ripple_among_deep_swells_is_no_repetition():
    assert_kept(swells(300, 4, 20) + swells(925, 4, 20), swells(800, 1, 4), REPS)


def test_where_the_muscle_relaxes_a_lift_with_two_humps_is_one_repetition():
    humps = row(260, 1460, 200, blocks=75, depth=9) + row(340, 1540, 200, blocks=75, depth=9)
    assert_kept(lifts(300, 1500, 200, blocks=160), humps, REPS)


@pytest.mark.parametrize("values", [{"distinct": False}, {"flags": NOISY}])
def test_where_it_stays_active_the_swell_is_measured_and_not_its_top(values):
    tops = row(505, 1400, 125, weight=1000, blocks=130, **values)
    assert_kept(lifts(200, 200) + swells(500, 8), tops, REPS)


# Holds


def hold(*parts):
    """Each part is (seconds, RMS, MNF, other values). Returns a letter a window."""
    windows = []
    for seconds, rms, mnf_hz, *more in parts:
        values = dict(*more)
        white = values.pop("white", False)
        for _ in range(seconds):
            windows.append(burst(25 + 50 * len(windows), 0, 50, mnf_hz, rms, **values))
            windows[-1].stride.fi2_log -= 17 * white  # 1.26 in place of 1.05
    letters = {0: ".", NOISY: "r", HUM: "h"}
    return "".join(letters.get(s.flags, "?") for s in track(windows, HOLD).values())


@pytest.mark.parametrize(("rms", "mnf_hz"), [(20, 100), (35, 70), (70, 140)])
def test_rest_is_far_weaker_or_weaker_with_another_spectrum(rms, mnf_hz):
    rest = (3, rms, mnf_hz)
    assert hold(rest, (12, 100, 100), rest) == "rrr" + 12 * "." + "rrr"


@pytest.mark.parametrize(("rms", "mnf_hz"), [(35, 100), (70, 70), (95, 140)])
def test_a_contraction_that_eases_or_tires_is_not_rest(rms, mnf_hz):
    assert hold((5, 100, 100), (5, rms, mnf_hz)) == 10 * "."


def test_a_light_hold_after_a_maximal_effort_is_not_rest():
    assert hold((2, 1, 100), (5, 200, 100), (2, 3, 100), (5, 30, 100)) == "rr.....rr....."


def test_an_amplifiers_noise_is_rest_but_a_calf_as_fast_is_not():
    assert hold((15, 5, 205, {"white": True})) == 15 * "r"
    assert hold((15, 5, 205)) == 15 * "."
    assert hold((15, 5, 150, {"white": True})) == 15 * "."


def test_a_knock_or_a_fault_does_not_turn_a_hold_into_rest():
    assert hold((5, 20, 100), (1, 200, 60)) == 6 * "."
    assert hold((5, 20, 100), (3, 200, 60, {"flags": HUM}), (3, 20, 100)) == ".....hhh..."


def test_one_second_of_work_is_enough_to_know_the_rest_after_it():
    assert hold((1, 100, 100), (3, 20, 100)) == ".rrr"


def test_one_strong_second_does_not_turn_the_hold_after_it_into_rest():
    assert hold((5, 20, 100), (1, 110, 100), (5, 20, 100)) == 11 * "."


def test_a_dropout_is_not_the_quietest_that_the_muscle_has_been():
    assert hold((1, 0.1, 100, {"flags": FLAT}), (5, 200, 100), (3, 20, 100)).endswith(".....rrr")


def test_a_window_whose_envelope_repeats_is_mains_unless_it_is_rest():
    mains = {"distinct": False}
    assert hold((2, 300, 150, mains), (4, 100, 100), (2, 5, 150, mains)) == "hh....rr"


def test_a_window_well_above_rest_is_reported_at_once():
    rest = row(25, 75, 50, blocks=50, rms=2)
    *_, (at, last) = track(rest + row(125, 1025, 50, blocks=50), HOLD).items()
    assert last.reported - at < 100


def test_the_end_of_a_recording_releases_every_window():
    assert len(track(row(25, 225, 50, blocks=50), HOLD, end=300)) == 5


def pooled(activity, earlier, later):
    """Whether each of the later bursts may join the mean spectrum."""
    chooser = tracker(Config(1_500_000, 1, activity), 0)
    for made in earlier:
        chooser.add(made)
    chooser.advance(5000)
    return [chooser.add(made) for made in later]


def test_only_work_like_that_which_is_judged_joins_the_mean_spectrum():
    work = row(25, 225, 50, blocks=50)
    assert pooled(HOLD, work, [burst(5025, rms=rms) for rms in (90, 3, 30)]) == [True, False, True]
    later = [burst(5100, 1000, 80), *swells(5100, 1), burst(5300, 50, 20)]
    assert pooled(REPS, lifts(300, 900), later) == [True, False, False]
    assert pooled(REPS, lifts(300, 900), lifts(5100, 5100, distinct=False)) == [False]
    assert pooled(REPS, swells(300, 9), later) == [False, True, False]


def test_a_short_lift_rules_out_the_long_swell_around_it():
    assert_kept(lifts(260, 1260, 200, blocks=40), row(300, 1300, 200, blocks=190, depth=20), REPS)


def test_a_faint_hill_gives_way_to_a_swell_that_starts_later_but_not_to_a_ripple():
    first = lifts(200, 200)
    assert_kept(first + swells(500, 8), lifts(485, 1400, 125, blocks=100, distinct=False), REPS)
    assert_kept(first + lifts(500, 1400, 125, distinct=False), swells(505, 8, depth=3), REPS)
    assert_kept(first + lifts(350, 350, distinct=False) + swells(600, 8), [], REPS)


def test_one_stretch_of_work_is_never_two_repetitions():
    assert len(track(swells(300, 8) + lifts(1330, 1330, blocks=320), REPS)) == 8
    assert len(track(swells(300, 8) + lifts(1230, 1230, blocks=160, distinct=False), REPS)) == 8


def test_a_swell_that_starts_before_its_lift_still_gives_way_to_it():
    assert_kept(lifts(300, 1300, 200, blocks=100), row(300, 1300, 200, blocks=190, depth=20), REPS)


def test_a_lone_swell_before_a_row_is_not_part_of_it():
    assert_kept(swells(700, 8), swells(300, 1), REPS)


def test_a_usual_repetition_before_a_maximal_effort_counts():
    assert_kept([*lifts(300, 450), burst(600, 600, 80), burst(900, 20_000, 250)], [], REPS)


def test_lifts_are_not_held_up_by_their_swells_or_by_the_end():
    both = lifts(300, 2100, 200, blocks=100) + row(300, 2100, 200, blocks=120, depth=20)
    assert track(both, REPS)[1900].reported <= 2000
    assert len(track(lifts(100, 100), REPS, end=200)) == 1


def test_repetitions_are_reported_in_order_though_a_swell_is_found_late():
    *early, late = swells(300, 8)
    late.found_at += 100
    kept = [*early, late, burst(1270, 1000, 40)]
    assert list(track(kept, REPS)) == middles(kept)


def test_a_faint_hill_that_was_counted_is_not_counted_again_as_a_swell():
    """The swells are so slow that their row is not yet complete when the hill is judged."""
    slow = swells(540, 3, depth=20, step=285)
    hills = lifts(200, 200) + lifts(495, 495, blocks=210, distinct=False)
    assert_kept(hills + slow[1:], slow[:1], REPS)


def test_two_long_lifts_begin_a_set_whatever_follows_them():
    work = [burst(200, 20_000, 250), *lifts(700, 850, weight=900, blocks=120)]
    assert_kept(work, [burst(1000, 100, 20)], REPS)


def test_a_ripple_gives_up_its_measurements_at_once_and_is_forgotten_later():
    chooser, (ripple,) = tracker(Config(1_500_000, 1, REPS), 0), swells(300, 1)
    shape, measurements = weakref.ref(ripple), weakref.ref(ripple.stride)
    chooser.add(ripple)
    del ripple
    chooser.advance(1000)
    assert (shape() is None, measurements() is None) == (False, True)
    chooser.advance(2000)
    assert shape() is None


def test_a_swell_of_an_amplifiers_noise_is_no_repetition():
    noise = swells(300, 10)
    for swell in noise:
        swell.stride.mnf_q3, swell.stride.fi2_log = 8 * 200, 1446  # FI_2 * MNF^3 is 1.26
    assert_kept([], noise, REPS)
