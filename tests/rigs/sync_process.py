"""`sync --erase` in a process that can be killed, with no time spent on imports."""

import multiprocessing
import os

import myostride.links.ble  # noqa: F401
from myostride.links import sync
from myostride.links.client import Timing
from myostride.store import Store


def start_sync(folder, target):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__, "pytest"])  # a child imports the main script
    process = context.Process(target=_sync, args=(folder, target, dict(os.environ)), daemon=True)
    process.start()
    return process


def _sync(folder, target, environment):
    os.environ.update(environment)  # which names the private bus
    with Store(folder) as store:
        sync(store, target, erase=True, timing=Timing(0.15, 10, 0.01))
