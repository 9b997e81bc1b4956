"""An upload that sticks, while it arrives or while it is read."""

import asyncio

import pytest

from myostride.core.errors import MyostrideError
from myostride.web import uploads
from tests.rigs.logs import a_log

OPTIONS = uploads.Options("", "run", None, None)


async def chunks(data, then_stall=False, taken=None):
    yield data
    if taken:
        taken.set()
    if then_stall:
        await asyncio.Event().wait()


def test_a_stalled_upload_holds_no_worker(store):
    async def both():
        workers, taken = asyncio.Semaphore(1), asyncio.Event()
        stalled = asyncio.create_task(
            uploads.receive(store, "a.log", chunks(b"\xc0", True, taken), OPTIONS, workers)
        )
        await taken.wait()
        ids = await uploads.receive(store, "b.log", chunks(a_log()), OPTIONS, workers)
        return ids, stalled.cancel()

    assert asyncio.run(both()) == ([1], True)


@pytest.mark.parametrize(
    ("limit", "stall", "words"),
    [("_STALL_S", True, "stopped arriving"), ("_ANALYSIS_S", False, "still being read")],
)
def test_a_stuck_upload_is_ended_with_its_cause(store, monkeypatch, limit, stall, words):
    monkeypatch.setattr(uploads, limit, 0.01)
    workers = asyncio.Semaphore(1)
    with pytest.raises(MyostrideError, match=words):
        asyncio.run(uploads.receive(store, "a.log", chunks(a_log(), stall), OPTIONS, workers))
    assert not workers.locked()
