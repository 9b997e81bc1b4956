"""One run, from a file of counts to records on standard output. Needs no LittleFS."""

import sys
import time

from myostride_pod.desktop.sampler import open_counts
from myostride_pod.pipeline import Pipeline
from myostride_shared import messages as m
from myostride_shared import records


def main(counts_path: str, start_path: str, speed: str) -> None:
    sampler, start = open_counts(counts_path, start_path, float(speed))
    config = records.config_of(start)
    pipeline = Pipeline(config, sampler, lambda event: None)
    out = getattr(sys.stdout, "buffer", sys.stdout)  # the Windows port writes bytes without one
    pipeline.begin(start, records.Recorder(start.run, out.write), 0)
    while not sampler.ended:
        if not pipeline.step():
            time.sleep_ms(2)
    pipeline.end(m.FINISHED)
