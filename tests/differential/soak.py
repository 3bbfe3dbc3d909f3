"""Runs the differential tests on many seeds, each in a process of its own, so that crashes and hangs are counted.

python -m tests.differential.soak --models 20000 --networks 5000 --rules 5000
"""

import argparse
import multiprocessing
import os
import sys
import time
import traceback
from collections import Counter
from multiprocessing.connection import wait

import pyscipopt_gflow.algorithms.barrier.method
import pyscipopt_gflow.solving.attachment  # noqa: F401 - loaded once, before the processes fork
from tests.differential import blocks, fixed_charges, path_rules, routing, side_constraints, units, user_models
from tests.differential.verdict import TIME_LIMIT

FAULTS = ("wrong", "error", "crash", "hang")
MOST_NUMERICAL_ERRORS = 0.005
_BATCH = 100


def _work(run, seeds, pipe):
    for seed in seeds:
        try:
            pipe.send((run(seed), ""))
        except AssertionError as error:
            pipe.send(("wrong", str(error)))
        except Exception:
            pipe.send(("error", traceback.format_exc()))


def outcomes(run, seeds, jobs):
    """Yields each seed with its outcome and details. After a crash or a hang, a new process takes the other seeds."""
    context, running = multiprocessing.get_context("fork"), {}
    waiting = [list(seeds[k : k + _BATCH]) for k in range(0, len(seeds), _BATCH)][::-1]
    while waiting or running:
        while waiting and len(running) < jobs:
            (pipe, their_end), batch = context.Pipe(duplex=False), waiting.pop()
            process = context.Process(target=_work, args=(run, batch, their_end))
            process.start()
            their_end.close()
            running[pipe] = [process, batch, time.monotonic()]
        ready = wait(running, timeout=1)
        for pipe, (process, batch, since) in list(running.items()):
            if pipe not in ready and time.monotonic() - since < 3 * TIME_LIMIT:
                continue
            try:
                outcome, details = pipe.recv() if pipe in ready else ("hang", "")
            except EOFError:
                outcome, details = "crash", ""
            yield batch.pop(0), outcome, details
            running[pipe][2] = time.monotonic()
            if outcome in ("crash", "hang") or not batch:
                process.kill()
                process.join()
                del running[pipe]
                waiting += [batch] if batch else []


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=0, help="how many user models")
    parser.add_argument("--networks", type=int, default=0, help="how many rescaled or big-M networks")
    parser.add_argument("--rules", type=int, default=0, help="how many networks with rules, by themselves and attached")
    parser.add_argument("--constraints", type=int, default=0, help="the same, with side constraints")
    parser.add_argument("--blocks", type=int, default=0, help="the same, in blocks")
    parser.add_argument("--routings", type=int, default=0, help="how many networks with many commodities")
    parser.add_argument("--charges", type=int, default=0, help="how many networks with a design on most arcs")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options, failed = parser.parse_args(), False
    for name, run, count in (
        ("models", user_models.run, options.models),
        ("networks", units.run, options.networks),
        ("networks with rules", path_rules.by_itself, options.rules),
        ("models with rules", path_rules.in_a_model, options.rules),
        ("networks with constraints", side_constraints.by_itself, options.constraints),
        ("models with constraints", side_constraints.in_a_model, options.constraints),
        ("networks in blocks", blocks.by_itself, options.blocks),
        ("models in blocks", blocks.in_a_model, options.blocks),
        ("routings", routing.run, options.routings),
        ("fixed charges", fixed_charges.run, options.charges),
    ):
        if not count:
            continue
        counts = Counter()
        for seed, outcome, details in outcomes(run, range(options.first, options.first + count), options.jobs):
            counts[outcome] += 1
            if outcome in (*FAULTS, "numerical_error", "no reference"):
                print(f"* {name} {seed}: {outcome} {details}", flush=True)
        print(f"{count:,} {name}:", ", ".join(f"{number:,} {outcome}" for outcome, number in counts.most_common()))
        failed |= any(counts[fault] for fault in FAULTS) or counts["numerical_error"] > MOST_NUMERICAL_ERRORS * count
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
