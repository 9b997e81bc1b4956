import pytest

from myostride_shared import events
from myostride_shared.events import CLIPPED, HUM, MOTION
from myostride_shared.quality import Thumps
from tests.shared.synthetic_events import stride


def thumps(*bursts, usual=100):
    """The flags of a clipped second after each burst: its RMS, MDF, flags and gap's RMS."""
    watcher, found = Thumps(), []
    watcher.mark(events.Health(0, 0), [stride(0, rms=usual)] if usual else [])
    for second, (rms, mdf_hz, flags, *noise) in enumerate(bursts, 20):
        burst = stride(second, 100, rms, *noise, flags=flags)
        burst.mdf_q2 = 4 * mdf_hz
        watcher.add(burst)
        health = events.Health(0, 50 * second)
        health.flags = flags & CLIPPED
        watcher.mark(health, [burst])
        found.append(health.flags)
    return found


@pytest.mark.parametrize(
    ("gross", "lesser"),
    [
        ((400, 30, MOTION), (200, 30, MOTION)),
        ((1200, 45, 0), (800, 45, 0)),
        ((1200, 45, 0), (1200, 55, 0)),
        ((150, 45, CLIPPED), (150, 55, CLIPPED)),
        ((400, 55, CLIPPED), (400, 70, CLIPPED)),
    ],
)
def test_a_thump_is_slow_and_dwarfs_the_muscle_or_clips(gross, lesser):
    assert [bool(thumps(burst)[0] & MOTION) for burst in (gross, lesser)] == [True, False]


def test_before_any_stride_a_thump_is_sized_against_the_noise():
    assert thumps((400, 30, MOTION, 5), (400, 30, MOTION, 40), usual=0) == [MOTION, 0]
    assert thumps((400, 55, CLIPPED), usual=0) == [CLIPPED]


def test_thumps_that_recur_are_the_cause_of_their_clipping_and_never_become_usual():
    assert thumps(*[(900, 30, CLIPPED)] * 2) == [CLIPPED | MOTION, MOTION]
    assert thumps(*[(1200, 45, 0)] * 9) == [MOTION] * 9
    assert thumps((400, 30, MOTION), *[(900, 55, 0)] * 9, (400, 30, MOTION))[-1] == MOTION
    assert thumps(*[(9000, 90, HUM)] * 9, (400, 30, MOTION))[-1] == MOTION


def test_one_huge_stride_does_not_hide_the_thump_after_it():
    assert thumps((1000, 90, 0), (800, 30, MOTION)) == [0, MOTION]


def test_a_burst_with_no_spectrum_or_nothing_to_be_sized_against_is_no_thump():
    assert thumps((900, 0, CLIPPED)) == [CLIPPED]
    assert thumps((400, 30, MOTION), usual=0) == [0]
