from types import SimpleNamespace

import pytest

from myostride_shared import events
from myostride_shared.config import HOLD, REPS, RUN
from myostride_shared.events import CLIPPED, FLAT, GAP, HUM, LIFTED, MOTION, NOISY, SWITCHED
from myostride_shared.rhythm import Rhythm
from myostride_shared.sensor import Beat, Sensor
from myostride_shared.verdicts import BURSTS, SENSOR
from tests.shared.synthetic_events import Heard, amplitude_log, stride

LATE_S = 4  # the tracker reports a stride this long after it


class State:
    """One second of one channel: its envelope's range in counts, and its strides' flags."""

    mnf_hz = 100

    def __init__(self, peak, floor, strides=None, flags=0, hum=0, period_s=0.7):
        self.peak, self.floor, self.strides, self.flags = peak, floor, strides, flags
        self.hum, self.period_s = hum, period_s


RUNNING = State(150, 4, strides=0)
WALKING = State(70, 4, strides=0, period_s=1.1)
QUIET = State(10, 4)
DEAD = State(0.1, 0.1, flags=FLAT)
LOUD = State(200, 90)
HUMMING = State(10, 4, flags=HUM, hum=300)


def during(start_s, end_s, state, otherwise=RUNNING):
    return lambda t: state if start_s <= t < end_s else otherwise


def always(state):
    return lambda t: state


def hear(*channels, end_s=120, activity=0):
    """Each channel is a function from the time to its State."""
    timed = []
    for index, state_at in enumerate(channels):
        time_s = 0.2
        while time_s < end_s:
            state = state_at(time_s)
            if state.strides is not None:
                event = stride(time_s, state.mnf_hz, channel=index, flags=state.strides)
                timed.append((time_s + LATE_S, event))
            time_s += state.period_s
        for second in range(end_s):
            state, health = state_at(second), events.Health(index, 50 * (second + 1))
            health.peak_log, health.floor_log = map(amplitude_log, (state.peak, state.floor))
            health.flags, health.hum_log = state.flags, state.hum and amplitude_log(state.hum)
            health.mains_hz = 50 if state.hum else 0
            timed.append((second + 1, health))
    timed.sort(key=lambda pair: pair[0])
    return Heard([event for _, event in timed], activity, len(channels))


@pytest.mark.parametrize("look", [DEAD, LOUD, HUMMING, QUIET])
def test_lift_off_raises_one_alert_within_ten_seconds_and_one_when_it_ends(look):
    heard = hear(always(RUNNING), during(30, 80, look))
    assert heard.sensor == [(1, 1, LIFTED), (1, 0, LIFTED)]
    assert 30 < heard.sensor_s[0] <= 40
    assert 80 < heard.sensor_s[1] <= 92


@pytest.mark.parametrize("look", [DEAD, LOUD, HUMMING, State(0.7, 0.3)])
def test_a_lone_channel_shows_lift_off_unless_it_looks_like_standing(look):
    heard = hear(during(30, 80, look))
    assert heard.sensor[0] == (0, 1, LIFTED)
    assert heard.sensor_s[0] <= 40


@pytest.mark.parametrize("standing", [QUIET, State(30, 12), State(10, 4, flags=HUM, hum=20)])
def test_standing_still_is_not_lift_off_even_with_some_tone_or_hum(standing):
    assert not hear(during(30, 80, standing), during(31, 81, standing)).sensor


def test_a_muscle_that_rests_in_a_walking_break_is_not_loose():
    faint = State(12, 4, strides=NOISY, period_s=1.1)
    assert not hear(during(30, 80, WALKING), during(30, 80, QUIET), during(30, 80, faint)).sensor


def test_a_sensor_that_came_off_during_a_stop_is_reported_when_the_run_resumes():
    heard = hear(during(30, 60, QUIET), during(30, 999, QUIET))
    assert heard.sensor == [(1, 1, LIFTED)]
    assert 60 < heard.sensor_s[0] <= 70


def test_a_sensor_that_was_never_on_is_reported():
    assert hear(always(RUNNING), always(QUIET), always(DEAD)).sensor == [
        (2, 1, FLAT),
        (1, 1, LIFTED),
    ]


@pytest.mark.parametrize("flag", [CLIPPED, HUM, MOTION, NOISY])
def test_bad_strides_alert_only_when_they_last(flag):
    bad = State(150, 4, strides=flag)
    assert not hear(during(30, 33, bad)).sensor
    assert hear(during(30, 80, bad)).sensor == [(0, 1, flag), (0, 0, flag)]


def test_losing_samples_for_long_is_a_problem():
    assert hear(during(30, 80, State(150, 4, GAP, GAP))).sensor == [(0, 1, GAP), (0, 0, GAP)]


def test_a_contact_that_comes_and_goes_does_not_nag():
    heard = hear(lambda t: DEAD if t % 30 > 20 else RUNNING, end_s=900)
    assert 1 <= sum(level for _, level, _ in heard.sensor) <= 3
    assert heard.sensor[-1] == (0, 1, LIFTED)


def test_lasting_hum_does_not_hide_a_later_lift_off():
    humming = State(150, 4, strides=0, flags=HUM, hum=300)
    assert hear(during(80, 999, DEAD, humming)).sensor == [(0, 1, HUM), (0, 1, LIFTED)]


def test_a_few_seconds_are_judged_by_what_they_show():
    assert hear(always(HUMMING), end_s=2).sensor == [(0, 1, HUM)]
    assert not hear(during(2, 3, State(150, 4, 0, CLIPPED)), end_s=8).sensor


def test_in_an_exercise_rest_and_a_steady_contraction_are_no_problem():
    rest, contraction = State(10, 4, NOISY, period_s=1), State(200, 90, 0, period_s=1)
    assert not hear(during(30, 60, contraction, rest), activity=HOLD).sensor
    assert not hear(always(WALKING), always(QUIET), activity=REPS).sensor


@pytest.mark.parametrize(("hum", "expected"), [(70, []), (300, [(0, 1, HUM)])])
def test_hum_that_the_strides_came_through_is_not_lift_off_at_the_next_stop(hum, expected):
    running, standing = State(150, 4, 0, HUM, hum), State(10, 4, None, HUM, hum)
    assert hear(lambda t: RUNNING if t < 20 else running if t < 90 else standing).sensor == expected


def test_one_weak_stride_before_a_stop_does_not_make_mild_hum_a_fault():
    said = []
    sensor = Sensor(0, RUN, Beat(), said.append)
    for second, rms in enumerate([100] * 10 + [30]):
        sensor.add_stride(stride(second, rms=rms), Rhythm())
    for second in range(11, 30):
        health = events.Health(0, 50 * second)
        health.flags, health.hum_log = HUM, amplitude_log(70)
        sensor.add_health(health)
    assert not said


def flags_on(state, flags):
    return State(state.peak, state.floor, state.strides, flags, state.hum, state.period_s)


def every(seconds, state, start_s=30, end_s=80, otherwise=RUNNING):
    return lambda t: state if start_s <= t < end_s and t % seconds < 1 else otherwise


THUMP = State(2000, 4, flags=MOTION)


@pytest.mark.parametrize("apart_s", [1, 3, 6])
def test_thumps_are_movement_within_fifteen_seconds_and_until_they_stop(apart_s):
    heard = hear(always(RUNNING), every(apart_s, THUMP))
    assert heard.sensor == [(1, 1, MOTION), (1, 0, MOTION)]
    assert heard.sensor_s[0] <= 45
    assert heard.sensor_s[1] > 80


def test_a_knock_or_two_is_not_movement():
    assert not hear(every(3, THUMP, end_s=35)).sensor
    assert not hear(every(10, THUMP)).sensor


def test_a_second_thump_names_the_cause_of_the_silence_around_it():
    late = every(6, THUMP, otherwise=QUIET)
    assert hear(always(RUNNING), lambda t: RUNNING if t < 29 else late(t)).sensor[0][2] == MOTION


def test_an_input_that_swings_to_the_rail_and_lies_quiet_is_loose():
    def lifts(t):
        swing = {30: State(2000, 4, flags=LIFTED | MOTION), 31: THUMP}
        return RUNNING if t < 30 else swing.get(int(t), QUIET)

    heard = hear(lifts)
    assert (heard.sensor, heard.sensor_s[0] <= 40) == ([(0, 1, LIFTED)], True)


def test_a_knock_to_the_rail_is_forgotten_once_the_strides_go_on():
    knock = during(30, 31, flags_on(RUNNING, LIFTED))
    assert not hear(lambda t: knock(t) if t < 50 else QUIET).sensor


def test_a_few_seconds_of_thumps_or_bad_strides_are_judged_by_what_they_show():
    assert hear(always(THUMP), end_s=2).sensor == [(0, 1, MOTION)]
    assert hear(always(State(150, 4, CLIPPED)), end_s=3).sensor == [(0, 1, CLIPPED)]


def test_two_seconds_of_a_flat_line_are_forgiven():
    assert not hear(during(30, 32, DEAD)).sensor


def test_faint_strides_beside_good_ones_are_a_weak_signal_and_not_a_loose_one():
    assert hear(always(RUNNING), during(30, 999, State(12, 4, NOISY))).sensor == [(1, 1, NOISY)]


def test_a_channel_that_still_shows_bursts_is_given_a_second_longer():
    quiet, bursting = (
        hear(always(RUNNING), during(30, 999, look)).sensor_s[0] for look in (QUIET, State(150, 4))
    )
    assert bursting > quiet
    assert hear(always(RUNNING), during(30, 999, State(150, 4, None, GAP))).sensor_s[0] == quiet


def test_a_walker_who_never_ran_is_told_of_a_silent_sensor():
    assert hear(always(WALKING), during(30, 999, QUIET, WALKING)).sensor == [(1, 1, LIFTED)]


def test_a_loud_rest_with_bursts_on_it_is_no_lift_off():
    assert not hear(during(30, 80, State(400, 30))).sensor


def test_a_lifted_electrode_that_hums_in_step_gives_no_good_strides():
    """Its bursts have their power at the mains frequency."""

    def heard(mnf_hz):
        loud = State(400, 30, 0, HUM, 300)
        loud.mnf_hz = mnf_hz
        return hear(always(RUNNING), during(30, 999, loud)).sensor[0]

    assert (heard(55), heard(100)) == ((1, 1, LIFTED), (1, 1, HUM))


def test_a_loose_sensor_has_not_recovered_just_because_the_runner_stands():
    heard = hear(lambda t: RUNNING if t < 30 else DEAD if t < 40 else QUIET)
    assert heard.sensor == [(0, 1, LIFTED)]


def test_clipping_that_stops_at_a_standstill_has_cleared():
    heard = hear(lambda t: RUNNING if t < 30 else State(900, 4, None, CLIPPED) if t < 50 else QUIET)
    assert heard.sensor == [(0, 1, CLIPPED), (0, 0, CLIPPED)]


@pytest.mark.parametrize("bad", [State(150, 4, NOISY), State(150, 4, 0, CLIPPED)])
def test_a_problem_that_returns_every_few_seconds_has_not_cleared(bad):
    heard = hear(lambda t: bad if 30 <= t < 50 or (t >= 50 and t % 3 < 1) else RUNNING)
    assert [level for _, level, _ in heard.sensor] == [1]


def test_lift_off_soon_after_another_problem_waits_its_turn():
    heard = hear(lambda t: RUNNING if t < 20 else State(150, 4, CLIPPED) if t < 35 else DEAD)
    assert [cause for *_, cause in heard.sensor] == [CLIPPED, LIFTED]
    assert heard.sensor_s[1] - heard.sensor_s[0] >= 30


def test_a_few_clipped_repetitions_are_enough():
    def lifting(flags):
        return State(150, 4, flags, period_s=3)

    heard = hear(during(30, 43, lifting(CLIPPED), lifting(0)), activity=REPS)
    assert heard.sensor == [(0, 1, CLIPPED), (0, 0, CLIPPED)]


def counted(*flags):
    """Whether each stride may count in trends, and the kinds of alert that were raised."""
    said, rhythm = [], Rhythm()
    sensor = Sensor(0, RUN, Beat(), said.append)
    verdicts = []
    for i, flag in enumerate(flags):
        rhythm.add(event := stride(i * 0.7, flags=flag))
        verdicts.append(sensor.add_stride(event, rhythm))
        health = events.Health(0, 35 * i)
        health.peak_log, health.floor_log = amplitude_log(150), amplitude_log(4)
        sensor.add_health(health)
    return verdicts, [alert.kind for alert in said]


def test_switched_strides_stay_out_of_trends_and_raise_one_warning_if_they_are_many():
    assert counted(*[0, SWITCHED] * 100) == ([True, False] * 100, [BURSTS])
    assert counted(*[SWITCHED, 0, 0, 0, 0, 0] * 100)[1] == []
    assert counted(*[0] * 500, *[SWITCHED] * 8)[1] == [BURSTS]


def test_on_a_poor_contact_no_stride_counts_and_none_is_a_switch():
    verdicts, kinds = counted(*[NOISY] * 12, *[NOISY, SWITCHED, 0] * 30)
    assert (any(verdicts), kinds) == (False, [SENSOR])


def test_the_beat_is_steady_striding_and_starts_anew_with_a_gait_or_after_a_pause():
    beat = Beat()

    def since_and_last(block, streak=2, running=True):
        beat.add(SimpleNamespace(block=block, streak=streak, running=running, period_q4=640))
        return beat.since, beat.block

    assert since_and_last(1000) == (920, 1000)
    assert since_and_last(1040) == since_and_last(1020) == (920, 1040)
    assert since_and_last(1080, streak=1) == (920, 1040)
    assert since_and_last(1080, running=False) == (1000, 1080)
    assert since_and_last(1300, running=False) == (1220, 1300)


def stages(*parts):
    """Each part is a State and the time at which it ends. The last one goes on."""
    return lambda t: next((state for state, end_s in parts if t < end_s), parts[-1][0])


def test_a_slow_muscle_is_not_mains_once_the_hum_has_gone():
    slow = State(150, 4, 0)
    slow.mnf_hz = 55
    heard = hear(stages((RUNNING, 30), (State(150, 4, 0, HUM, 300), 50), (slow, 120)))
    assert heard.sensor == [(0, 1, HUM), (0, 0, HUM)]


def test_a_slow_muscle_is_not_mains_under_mild_hum():
    slow = State(150, 4, 0, hum=20)
    slow.mnf_hz = 55
    assert not hear(always(slow)).sensor


def test_strides_that_lost_samples_do_not_hold_back_a_contacts_recovery():
    patchy = every(2, State(150, 4, GAP), 40, 999)
    heard = hear(lambda t: DEAD if 30 <= t < 40 else patchy(t))
    assert heard.sensor == [(0, 1, LIFTED), (0, 0, LIFTED)]


def test_faint_bursts_in_a_calf_check_are_no_weak_signal():
    said, beat = [], Beat()
    beat.holding = True
    sensor = Sensor(0, RUN, beat, said.append)
    for second in range(20):
        sensor.add_stride(stride(second, flags=NOISY), Rhythm())
        sensor.add_health(events.Health(0, 50 * second))
    assert not said


def test_clipping_that_gives_way_to_loud_noise_has_not_cleared():
    heard = hear(stages((RUNNING, 20), (State(900, 4, None, CLIPPED), 60), (LOUD, 120)))
    assert heard.sensor == [(0, 1, CLIPPED), (0, 1, LIFTED)]


@pytest.mark.parametrize("activity", [RUN, HOLD])
def test_each_dead_second_starts_the_wait_for_recovery_again(activity):
    flickers = every(15, DEAD, 70, 999)
    relapse = stages((RUNNING, 30), (DEAD, 40), (RUNNING, 60), (DEAD, 70))
    heard = hear(lambda t: relapse(t) if t < 70 else flickers(t), end_s=200, activity=activity)
    assert [level for _, level, _ in heard.sensor] == [1, 0, 1]


@pytest.mark.parametrize("spoiled", [State(900, 90), State(900, 90, 0, GAP)])
def test_what_is_usual_is_not_learnt_from_crackle_or_flagged_seconds(spoiled):
    heard = hear(stages((RUNNING, 30), (spoiled, 130), (State(300, 90), 150)), end_s=150)
    assert heard.sensor[-1] == (0, 1, LIFTED)


def test_only_a_short_recording_with_no_alert_yet_is_judged_at_its_end():
    assert hear(always(DEAD), end_s=5).sensor == [(0, 1, FLAT)]
    assert not hear(during(8, 16, State(150, 4, 0, CLIPPED)), end_s=16).sensor


def test_a_recording_of_under_a_second_has_no_problem():
    assert not hear(always(RUNNING), end_s=0).sensor


def test_a_switched_burst_after_spoiled_strides_does_not_prove_that_the_wearer_ran():
    said, rhythm = [], Rhythm()
    sensor = Sensor(0, RUN, Beat(), said.append)
    run = [stride(0.7 * i, flags=GAP if i < 8 else SWITCHED) for i in range(9)]
    for event in run + [stride(10 + 1.1 * i, flags=NOISY) for i in range(20)]:
        rhythm.add(event)
        sensor.add_stride(event, rhythm)
    sensor.add_health(events.Health(0, 1600))
    assert [alert.cause for alert in said] == [NOISY]


def test_steady_noise_is_a_lift_off_only_in_a_run_and_only_if_it_is_new():
    assert not hear(during(30, 80, LOUD), activity=REPS).sensor
    assert not hear(always(LOUD)).sensor
    assert not hear(during(30, 80, State(20, 8), State(40, 8, 0))).sensor


@pytest.mark.parametrize("look", [State(12, 4, NOISY, period_s=1.9), State(12, 4, NOISY | FLAT)])
def test_stray_or_broken_bursts_are_no_sign_of_a_weak_contact(look):
    assert hear(always(RUNNING), during(30, 999, look)).sensor == [(1, 1, LIFTED)]


def test_repetitions_need_no_beat_to_prove_a_contact():
    heard = hear(during(30, 40, DEAD, State(150, 4, 0, period_s=3)), activity=REPS)
    assert heard.sensor == [(0, 1, LIFTED), (0, 0, LIFTED)]


@pytest.mark.parametrize(
    "before", [(WALKING, 30), (State(70, 4, SWITCHED, period_s=0.55), 30), (RUNNING, 3)]
)
def test_faint_strides_are_a_weak_signal_for_one_who_has_only_walked(before):
    heard = hear(
        stages(
            before, (QUIET, before[1] + 3), (WALKING, 40), (State(12, 4, NOISY, period_s=1.1), 120)
        )
    )
    assert heard.sensor == [(0, 1, NOISY)]


def test_movement_in_a_hold_is_reported():
    assert hear(always(State(200, 90, MOTION, period_s=1)), activity=HOLD).sensor == [
        (0, 1, MOTION)
    ]


def test_a_sensor_that_is_pressed_back_on_recovers_even_with_some_new_hum():
    heard = hear(stages((RUNNING, 30), (DEAD, 40), (State(150, 4, 0, hum=60), 120)))
    assert heard.sensor_s[1] <= 52
