import json

import pytest

from myostride.core.errors import MyostrideError
from myostride.core.session import Session
from myostride.store import Mark, Store, export_log, import_log
from myostride.store.pods import PairedPod
from myostride.store.saving import save
from myostride_shared import protocol
from tests.host.watch.activities import fit, gpx
from tests.rigs.logs import NOON_UNIX_S, a_log, frames_of_a_run
from tests.rigs.tools import CHECKOUT

TABLE = json.loads((CHECKOUT / "tests/join-cases.json").read_text())
LEFT, RIGHT = a_log(side=1), a_log(run=8, pod_id="c3", side=2, unix_s=NOON_UNIX_S - 12)


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path) as opened:
        yield opened


def log_of(number, log):
    """The file for one entry of a case, with its defaults filled in."""
    unix_s = 0 if log["start_s"] is None else NOON_UNIX_S + log["start_s"]
    first, *rest = frames_of_a_run(number + 1, log["pod"], log["side"], unix_s, log["seconds"])
    (start,) = protocol.Decoder().feed(first)
    start.activity, start.simulated = log["activity"], log["simulated"]
    return b"".join([protocol.encode(start), *rest])


@pytest.mark.parametrize("case", TABLE["cases"], ids=lambda case: case["name"])
def test_logs_become_the_runs_that_the_table_says(store, case):
    for number, given in enumerate(case["logs"]):
        log = TABLE["defaults"] | given
        store.pods.put(PairedPod(log["pod"], log["paired"], bytes(16)))
        (run_id,) = import_log(store, log_of(number, log), log["box"])
        if log["renamed"]:
            store.set_runner(run_id, log["renamed"])
    found = [[run.runner, [i - 1 for i in store.logs.of_run(run.id)]] for run in store.runs()]
    assert sorted(found) == sorted(case["runs"])


def test_legs_join_although_whoever_stored_them_was_killed(store):
    for pod_id, run, data in (("a1b2", 7, LEFT), ("c3", 8, RIGHT)):
        store.logs.keep(store.logs.open(pod_id, run), protocol.Decoder().feed(data))
    assert [run.pods for run in store.runs()] == [("a1b2", "c3")]


def test_a_split_run_stays_apart_until_it_is_joined_and_loses_nothing(store):
    (run_id,) = import_log(store, LEFT + RIGHT, "Ann")
    store.add_marks(run_id, [Mark(32, "borg", 15)])
    store.describe(run_id, title="Hills", notes="Windy", rating=7)
    store.set_watch(run_id, fit(), "a.fit", nudge_s=2)
    before = store.summary(run_id)

    right, left = store.split(run_id)
    import_log(store, LEFT + RIGHT, "Ann")
    assert [run.channels for run in store.runs()] == [("GM_L", "VL_L"), ("GM_R", "VL_R")]
    assert (store.marks(left), store.marks(right)) == (
        [Mark(20, "borg", 15)],
        [Mark(32, "borg", 15)],
    )
    assert (store.load(left).watch.start_s, store.load(left).title) == (2, "Hills")

    assert store.join([left, right]) == run_id
    assert (store.runs(), store.marks(run_id)) == ([before], [Mark(32, "borg", 15)])


def test_two_people_who_were_made_one_body_get_their_own_runs_back(store):
    (run_id,) = import_log(store, LEFT + RIGHT, "Ann")
    store.add_marks(run_id, [Mark(32, "heart_rate", 150)])
    store.pods.put(PairedPod("a1b2", "Ann", bytes(16)))
    store.pods.put(PairedPod("c3", "Bo", bytes(16)))
    store.split(run_id)
    assert [(run.runner, run.pods, store.marks(run.id)) for run in store.runs()] == [
        ("Ann", ("a1b2",), [Mark(20, "heart_rate", 150)]),
        ("Bo", ("c3",), []),
    ]


def test_a_run_that_a_long_stop_cut_in_two_can_be_joined_and_split(store):
    ids = import_log(store, a_log() + a_log(run=8, unix_s=NOON_UNIX_S + 600))
    store.describe(ids[0], notes="Out")
    store.describe(ids[1], notes="Back", rating=4)
    run = store.summary(store.join(ids))
    assert (run.duration_s, run.strides, run.notes, run.rating) == (660, 120, "Out\n\nBack", 4)
    assert run.moving_s == pytest.approx(2 * 59.2)
    assert [store.summary(part).strides for part in store.split(run.id)] == [60, 60]


def test_runs_that_followed_each_other_get_back_only_their_own_ratings(store):
    ids = import_log(store, a_log() + a_log(run=8, unix_s=NOON_UNIX_S + 600))
    own = [[Mark(30, "borg", 18), Mark(90, "borg", 12)], [Mark(0, "borg", 9), Mark(50, "borg", 13)]]
    for run_id, marks in zip(ids, own, strict=True):
        store.add_marks(run_id, marks)
    parts = store.split(store.join(ids))
    assert [store.marks(part) for part in parts] == own
    assert [store.summary(part).highest_borg for part in parts] == [18, 13]


def test_what_cannot_be_one_run_or_two_is_refused_and_left_alone(store):
    import_log(store, a_log() + a_log(run=8, pod_id="c3"))
    import_log(store, a_log(run=9, unix_s=NOON_UNIX_S + 86_400))
    store.add(Session(1500.0, 3.0, "run", "float", []))
    store.set_watch(1, fit(), "a.fit")
    store.set_watch(2, gpx(), "a.gpx")
    before = store.runs()
    causes = {(1, 1): "different", (1, 2): "own watch", (1, 3): "12 hours", (1, 4): "recording"}
    for ids, cause in {**causes, (1, 9): "no run 9"}.items():
        with pytest.raises(MyostrideError, match=cause):
            store.join(ids)
    with pytest.raises(MyostrideError, match="cannot be split"):
        store.split(1)
    assert store.runs() == before


def test_an_exported_log_carries_the_whole_run_to_another_store(store, tmp_path):
    (run_id,) = import_log(store, LEFT + RIGHT, "Zo\u00eb")
    marks = [Mark(5.5, "borg", 15), Mark(40, "heart_rate", 171)]
    store.add_marks(run_id, marks)
    store.set_max_heart_rate("Zo\u00eb", 190)
    store.describe(run_id, title="Hills", notes="\U0001f3c3\n" * 400, rating=7)
    with Store(tmp_path / "other") as other:
        (copy,) = import_log(other, export_log(store, run_id), "the box")
        assert repr(other.load(copy)) == repr(store.load(run_id))
        assert (other.marks(copy), other.max_heart_rate("Zo\u00eb")) == (marks, 190)


def test_a_log_can_be_added_again_after_a_join_made_the_title_too_long(store):
    runs = store.split(*import_log(store, LEFT + RIGHT, "Ann"))
    for run_id, letter in zip(runs, "ab", strict=True):
        store.describe(run_id, title=100 * letter)
    run_id = store.join(runs)
    assert import_log(store, LEFT) == [run_id]
    assert store.summary(run_id).title == f"{100 * 'a'} / {100 * 'b'}"


def test_saving_logs_names_only_the_runs_that_are_left_after_joining(store, tmp_path):
    legs = [("a1", 1, 0, 20), ("a1", 1, 30, 20), ("c3", 2, 0, 60)]  # the left pod restarted
    paths = [tmp_path / f"{number}.log" for number in range(3)]
    for number, (pod, side, start_s, seconds) in enumerate(legs):
        frames = frames_of_a_run(number + 1, pod, side, NOON_UNIX_S + start_s, seconds)
        paths[number].write_bytes(b"".join(frames))
    assert save(store, None, paths, "Ann") == [run.id for run in store.runs()] == [1]
