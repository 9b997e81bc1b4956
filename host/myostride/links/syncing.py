"""Fetching a pod's runs after the fact."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from myostride.links.client import USUAL, PodClient, Timing
from myostride.links.connect import unlock, visit
from myostride.links.download import Download, Hole, StuckError
from myostride.store import Store
from myostride_shared import messages as m


@dataclass
class Synced:
    """One run on the pod. `run_id` is None if it was deleted from this store, and so left alone."""

    run_id: int | None = None
    new_records: int = 0
    under_way: bool = False
    erased: bool = False
    unreadable: bool = False  # some of it could not be had, so it stays unless given up
    pod_run: int = 0  # the pod's own number for it
    records: int = 0  # by the pod's count
    holes: list[Hole] = field(default_factory=list)  # what could not be had
    unlogged: int = 0  # records that never reached the pod's flash
    cut_short: bool = False  # nor did the run's end, however many records that was


def sync(
    store: Store,
    target: str,
    runner: str = "",
    erase: bool = False,
    progress: Callable[[float], None] | None = None,
    timing: Timing = USUAL,
    give_up: Collection[int] = (),
) -> list[Synced]:
    """Store every record that the pod has and the store lacks, oldest run first.

    It can be cut off at any moment and run again. The pod is told that a run is synced, or to
    `erase` it, only once every record that it holds of the run is on disk here. A run with holes
    stays on the pod unless its `pod_run` is in `give_up`: then it is erased after one more try.
    """
    job = _Job(store, runner, erase, give_up, progress or (lambda _: None))
    visit(target, job.run, timing, lambda: job.steps)
    for pod_run, log_id in job.log_ids.items():
        job.results[pod_run].run_id = store.settle(log_id)
    return list(job.results.values())


@dataclass
class _Job:
    store: Store
    runner: str
    erase: bool
    give_up: Collection[int]
    progress: Callable[[float], None]
    results: dict[int, Synced] = field(default_factory=dict)
    log_ids: dict[int, int] = field(default_factory=dict)
    steps: int = 0
    _passed: dict[int, int] = field(default_factory=dict)  # records, in each run
    _total: int = 1

    def run(self, client: PodClient) -> None:
        unlock(client, self.store)
        infos = client.runs()
        self._total = max(self._total, sum(info.records for info in infos))
        for info in infos:
            result = self.results.setdefault(info.run, Synced(pod_run=info.run))
            result.under_way = bool(info.open)
            unwanted = self.store.logs.was_deleted(client.identity.pod_id, info.run)
            whole = not unwanted and self._deliver(client, info, result)
            given_up = result.unreadable and info.run in self.give_up
            if not info.open and (given_up or (self.erase and (whole or unwanted))):
                client.ask(m.Erase(run=info.run, force=int(not whole)), m.NO_SUCH_RUN)
                result.erased = True
                self.steps += 1

    def _deliver(self, client: PodClient, info: m.Message, result: Synced) -> bool:
        """True if the run is over, all of it is stored, and the pod has checked the count."""
        logs = self.store.logs
        log_id = self.log_ids[info.run] = logs.open(client.identity.pod_id, info.run, self.runner)
        download = Download(info.run, logs.numbers(log_id), info.records)
        if download.want < info.records or not info.records:  # 0: the pod failed to count them
            self._fetch(client, download, log_id, result)
        if info.size and not (download.want or download.holes):
            download.abandon()
        result.unreadable = bool(download.holes)
        whole = not (info.open or download.holes) and logs.run_id(log_id) is not None
        if whole and (self.erase or not info.synced):
            whole = download.confirm(client)
            if not whole:  # it has grown since it was listed, or the pod miscounted
                self._fetch(client, download, log_id, result)
                whole = download.confirm(client)
            result.unreadable = not whole
        result.records, result.holes = download.records, download.holes
        result.unlogged = download.unlogged - download.cut_off
        result.cut_short = bool(download.cut_off)
        return whole

    def _fetch(self, client: PodClient, download: Download, log_id: int, result: Synced) -> None:
        try:
            download.request(client)
            while not (download.closed or download.caught_up):
                new = self.store.logs.keep(log_id, download.take(client.poll()))
                result.new_records += new
                self.steps += new
                self._passed[download.run] = download.want
                self.progress(min(sum(self._passed.values()) / self._total, 1))
                if not download.caught_up:
                    download.mend(client)
        except StuckError:  # it must not keep the later runs from being fetched
            download.abandon()
        if download.want < download.records:
            download.abandon()
