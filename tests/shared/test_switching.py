"""Each rule for a muscle that switches between one burst and two in a stride."""

from myostride_shared.events import CLIPPED, SWITCHED
from myostride_shared.switching import LASTING_STRIDES, Pattern
from tests.shared.tracked import burst, middles, row, track


def switched(bursts):
    return sorted(at for at, stride in track(bursts).items() if stride.flags & SWITCHED)


def test_a_spoiled_stride_keeps_its_own_flags_and_teaches_nothing():
    clipped = row(300, 900, 50, mnf_hz=70, flags=CLIPPED) + row(318, 918, 50, weight=70)
    found = track(clipped + row(950, 2000, 50))
    assert {stride.flags for stride in found.values()} == {CLIPPED, 0}


def test_a_mere_twitch_is_no_second_burst():
    first = [burst(at, blocks=24 if at < 1500 else 10) for at in range(300, 2000, 50)]
    assert not switched(first + row(322, 2022, 50, weight=20, blocks=4))


def test_a_change_of_mnf_or_length_alone_is_never_a_switch():
    assert not switched([*row(300, 1500, 50), *row(1550, 3000, 50, mnf_hz=60, blocks=24)])


def test_a_second_burst_that_takes_over_is_flagged_until_it_goes():
    second = row(1518, 2018, 50, weight=250, mnf_hz=70)
    assert switched([*row(300, 3000, 50), *second]) == middles(second)


def test_where_there_are_always_two_bursts_only_a_hop_to_the_other_is_flagged():
    first = [burst(at, 60 if 1500 <= at < 2000 else 100) for at in range(300, 3000, 50)]
    assert switched(first + row(318, 3000, 50, weight=80, mnf_hz=70)) == list(range(1518, 2000, 50))


def test_a_hop_between_two_bursts_of_one_spectrum_does_no_harm():
    first = [burst(at, 60 if 1500 <= at < 2000 else 100) for at in range(300, 3000, 50)]
    assert not switched(first + row(318, 3000, 50, weight=80, mnf_hz=93))


def test_a_slow_stride_is_not_taken_for_the_small_burst_beside_it():
    first = [burst(at, mnf_hz=80 if at == 1500 else 100) for at in range(300, 3000, 50)]
    assert not switched(first + row(318, 3000, 50, weight=40, mnf_hz=70))


def test_a_fast_stride_is_not_taken_for_a_slower_second_burst():
    first = [burst(at, mnf_hz=120 if at == 1500 else 100) for at in range(300, 3000, 50)]
    second = [burst(at, 40, mnf_hz=95 if 1450 < at < 1550 else 60) for at in range(318, 3000, 50)]
    assert not switched(first + second)


def test_the_lesser_burst_is_flagged_when_it_is_left_alone():
    lesser = row(318, 2500, 50, weight=45, mnf_hz=70)
    assert switched(row(300, 1500, 50) + lesser)[-15:] == middles(lesser)[-15:]


def test_a_large_second_burst_is_flagged_when_it_comes_and_when_it_goes():
    main = range(1500, 2001, 50)
    assert switched(row(300, 2000, 50) + row(1518, 2018, 50, weight=70)) == list(main)
    assert switched(row(300, 2000, 50) + row(318, 1468, 50, weight=70)) == list(main)[1:]
    assert not switched(row(300, 2000, 50) + row(1518, 2018, 50, weight=40))


def test_a_burst_that_splits_is_flagged_and_so_are_two_that_join():
    def halves(first, last):
        return row(first, last, 50, blocks=12) + row(first + 12, last + 12, 50, weight=35, blocks=6)

    later = list(range(1500, 2001, 50))
    assert switched(row(300, 1450, 50, blocks=24) + halves(1500, 2000)) == later
    assert switched(halves(300, 1450) + row(1500, 2000, 50, blocks=24)) == later


def test_two_even_bursts_that_pass_for_two_strides_are_told_apart():
    second = row(1530, 3030, 60, mnf_hz=65)
    flagged = switched(row(300, 3000, 60) + second)
    assert set(middles(second)[8:]) <= set(flagged) <= {1500, *middles(second)}


def test_a_pattern_that_lasts_becomes_the_usual_one():
    second = row(1518, 20_018, 50, weight=250, mnf_hz=70)
    assert switched(row(300, 20_000, 50) + second) == middles(second)[:LASTING_STRIDES]


def test_an_odd_start_does_not_set_the_pattern():
    odd = row(300, 400, 50, weight=250, mnf_hz=70) + row(450, 2000, 50, weight=60, mnf_hz=70)
    assert len(switched(odd + row(318, 2018, 50))) <= 4


def test_a_new_gait_has_a_pattern_of_its_own():
    running = row(1530, 3000, 38, mnf_hz=130) + row(1544, 3014, 38, weight=70, mnf_hz=100)
    assert not [at for at in switched(row(300, 1500, 58) + running) if at > 1700]


def test_breaking_from_a_stroll_into_a_run_at_twice_its_rate_is_no_switch():
    stroll = row(300, 1500, 68, mnf_hz=100) + row(320, 1520, 68, weight=40, mnf_hz=125)
    assert len(switched(stroll + row(1560, 3000, 34, mnf_hz=125))) <= 4


def test_one_stray_twitch_before_a_step_of_mnf_starts_no_long_switch():
    stepped = [burst(at, mnf_hz=100 if at <= 1500 else 78) for at in range(300, 3000, 50)]
    assert len(switched([*stepped, burst(1518, weight=40, mnf_hz=75)])) <= 2


def test_the_lesser_burst_stays_flagged_while_it_is_nearer_its_own_mnf_than_the_usual():
    lesser = row(318, 1968, 50, weight=45, mnf_hz=70) + row(2018, 2500, 50, weight=45, mnf_hz=82)
    assert switched(row(300, 1500, 50) + lesser)[-15:] == middles(lesser)[-15:]


def pattern_flags(*strides):
    """Each is its MNF, the beat in blocks, and the MNF of a small second burst or 0."""
    pattern, flags = Pattern(), []
    for mnf_hz, period, second_hz in strides:
        stride = burst(0, mnf_hz=mnf_hz).stride
        pattern.add(stride, period, 8 * second_hz, second_hz and 80)
        flags.append(stride.flags)
    return flags


def test_the_usual_burst_is_not_flagged_when_the_one_that_halved_the_beat_goes():
    halved = [(78, 30, 0), (100, 30, 0)] * 20
    flags = pattern_flags(*[(100, 60, 0)] * 30, *halved, *[(100, 60, 0)] * 10)
    assert flags[-12:] == [SWITCHED] + [0] * 11


def test_the_burst_that_halved_the_beat_is_flagged_when_it_is_the_one_that_stays():
    halved = [(100, 30, 0), (78, 30, 0)] * 20
    assert all(pattern_flags(*[(100, 60, 0)] * 30, *halved, *[(78, 60, 0)] * 10)[-10:])


def test_a_lone_burst_starts_a_switch_only_if_it_is_far_nearer_the_second_burst():
    paired = [(100, 50, 70)] * 30
    assert [pattern_flags(*paired, (hertz, 50, 0))[-1] for hertz in (75, 82)] == [SWITCHED, 0]


def test_both_bursts_slowing_late_in_a_long_run_is_no_switch():
    slowing = [(100 - i // 8, 50, 125 - i // 6) for i in range(200)]
    assert not any(pattern_flags(*[(100, 50, 125)] * 1000, *slowing))


def test_an_mnf_that_zigzags_is_no_hop_if_the_second_burst_is_seen_and_is_neither():
    zigzag = [(88, 50, 160), (112, 50, 160)] * 30
    assert not any(pattern_flags(*[(100, 50, 160)] * 30, *zigzag))
