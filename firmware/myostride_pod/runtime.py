"""Keeps a pod and its links going, and leaves things in order whichever way that ends."""

import time

from micropython import const

from myostride_shared import messages as m

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from myostride_pod.pod import Pod

    class Link(Protocol):
        def poll(self) -> bool: ...
        def drop(self) -> None: ...


_IDLE_MS = const(25)


def run(pod: "Pod", *links: "Link") -> None:
    """Raises KeyboardInterrupt for a maker who wants the REPL, or a fault, with the run closed."""
    reason = m.STOPPED
    try:
        while True:
            busy = pod.poll()
            for link in links:
                busy |= _serve(pod, link)
            if not busy:
                time.sleep_ms(_IDLE_MS)
    except EOFError:  # on a desktop, the serial line can close
        pass
    except Exception:
        reason = m.FAULT
        raise
    finally:
        try:
            pod.log.flush()  # first: ending the run takes the signal path, which may be broken
            pod.stop(reason)
        except Exception:
            if reason != m.FAULT:  # otherwise the first fault is the one to tell
                raise
            pod.log.flush()  # the records that it made before it failed


def _serve(pod: "Pod", link: "Link") -> bool:
    """A fault in a link costs its connection, and not the run."""
    try:
        return link.poll()
    except EOFError:
        raise
    except Exception as error:
        if isinstance(error, MemoryError) and pod.is_saved():
            raise  # a restart costs nothing now, and mends the heap
        pod.note_fault(error)
        link.drop()
        return False
