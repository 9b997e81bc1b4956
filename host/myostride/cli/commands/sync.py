"""Fetch the runs that pods have logged. It can be interrupted and repeated without harm."""

import argparse
import re
from typing import TYPE_CHECKING

from myostride.cli.pods import add_pod_options, chosen_pods
from myostride.cli.terminal import progress, safe
from myostride.core.errors import MyostrideError

if TYPE_CHECKING:
    from myostride.links import Synced
    from myostride.store import Store


def configure(parser: argparse.ArgumentParser) -> None:
    add_pod_options(parser)
    parser.add_argument(
        "--runner",
        default="",
        metavar="NAME",
        help="whose pods to sync, and whom to file runs under if a pod is paired for nobody",
    )
    parser.add_argument(
        "--erase", action="store_true", help="erase each run from its pod once it is stored"
    )
    parser.add_argument(
        "--give-up",
        action="append",
        default=[],
        type=_pod_run,
        metavar="ID",
        help="erase a run that cannot be read whole, by the id that `sync` gave for it",
    )


def _pod_run(text: str) -> int:
    if not re.fullmatch(r"[0-9a-fA-F]{8}", text):
        raise argparse.ArgumentTypeError("give the eight characters that `myostride sync` printed")
    return int(text, 16)


def run(args: argparse.Namespace) -> None:
    from myostride.links import sync
    from myostride.store import Store

    problems, unseen = [], set(args.give_up)
    with Store(args.data) as store:
        for target in chosen_pods(args, store, worn=False):
            try:
                with progress(f"Syncing {target}") as update:
                    results = sync(
                        store, target, args.runner, args.erase, update, give_up=args.give_up
                    )
            except MyostrideError as error:  # the other pods may still be in reach
                problems.append(str(error))
                continue
            if not results:
                print(f"{safe(target)} holds no runs.")
                continue
            new = [result for result in results if result.new_records]
            erased = sum(result.erased for result in results)
            runs = f"{len(results)} run{'s' * (len(results) > 1)}"
            print(
                f"{safe(target)}: {len(new)} of its {runs} had something new"
                + (f"; {erased} erased." if args.erase or erased else ".")
            )
            for result in new:
                print(safe(f"  {_describe(store, result)}"))
                if result.unlogged:
                    print(f"    The pod's log was full: it never stored {result.unlogged} records.")
                if result.cut_short:
                    print("    The run is cut short: the pod's log was full, and it lost power.")
            for result in results:
                unseen.discard(result.pod_run)
                if result.unreadable and result.erased:
                    print(f"  {_lack(result)} It was given up, and erased from the pod.")
                elif result.unreadable:
                    problems.append(
                        f"{_lack(result)} It stays on {target}, not marked as synced. Sync again, "
                        "closer or by cable; to do without the rest and erase the pod's copy, add "
                        f"`--give-up {result.pod_run:08x}`."
                    )
    if not problems:
        problems = [f"No pod has a run {run:08x} to give up." for run in sorted(unseen)]
    if problems:
        raise MyostrideError(" ".join(dict.fromkeys(problems)))


def _lack(result: "Synced") -> str:
    from myostride.links.download import describe_holes

    if not result.holes:
        return f"The pod could not confirm that run {result.run_id} is stored whole."
    lack = describe_holes(result.holes, result.records)
    return f"Of run {result.run_id}, the pod did not hand over {lack}."


def _describe(store: "Store", result: "Synced") -> str:
    from myostride.results import words
    from myostride.results.naming import elapsed

    try:
        session = store.load(result.run_id or 0)
    except MyostrideError:
        return "A run whose start is damaged on the pod. Its records are kept, but cannot be read."
    label = "Simulated run" if session.simulated else "Run"
    length = elapsed(session.duration_s) + (" so far" if result.under_way else "")
    return f"{label} {result.run_id}, {length}. {words.verdict(session)}"
