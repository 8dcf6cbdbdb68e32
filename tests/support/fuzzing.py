"""The loop and the command line that the fuzzers share, with their caps on memory and time."""

import argparse
import contextlib
import faulthandler
import os
import shutil
import signal
import sys
import time
import traceback
from pathlib import Path

MOST_MEMORY = 2 * 10**9
MOST_SECONDS = 20  # of CPU time for one input


def cpu_seconds():
    """With those of the workers that read workbooks."""
    return sum(os.times()[:4])


def fuzz(try_one, name, seed, seconds, folder):
    """Returns the number of failures, each of which keeps a folder."""
    started, clock = cpu_seconds(), time.monotonic()
    scratch = folder / name
    scratch.mkdir(parents=True, exist_ok=True)
    inputs = failures = 0
    # In the checked build, that is where a bad index in a `noexcept` function goes.
    swallowed = []
    sys.unraisablehook = lambda event: swallowed.append(f"{event.object}: {event.exc_value!r}")
    with contextlib.suppress(KeyboardInterrupt):
        while cpu_seconds() - started < seconds and failures < 20:
            case = f"{seed}-{inputs}"
            # The timer's default action ends even a loop in compiled code.
            signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
            try:
                try_one(name, case, scratch)
                assert not swallowed, swallowed
            except Exception:
                failures += 1
                kept = shutil.copytree(scratch, folder / f"{name}-{case}", dirs_exist_ok=True)
                print(f"{kept}: {traceback.format_exc(-3)}", flush=True)
            swallowed.clear()
            inputs += 1
    print(
        f"{name}: {inputs:,} inputs, {failures} failed, in {cpu_seconds() - started:.0f} s of CPU "
        f"time and {time.monotonic() - clock:.0f} s in all",
        flush=True,
    )
    return failures


def main(about, try_one, targets):
    """`try_one(target, seed, folder)` makes one input in the folder, and raises if it fails."""
    import resource

    parser = argparse.ArgumentParser(description=about.partition("\n")[0])
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(targets))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=10, help="CPU time for each target")
    parser.add_argument("--keep", type=Path, default="build/fuzz", help="the folder for inputs")
    arguments = parser.parse_args()
    if unknown := set(arguments.targets) - set(targets):
        parser.error(f"there is no target {unknown.pop()}; choose from {', '.join(targets)}")
    resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    faulthandler.enable()
    faulthandler.register(signal.SIGPROF, chain=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    settings = arguments.seed, arguments.seconds, arguments.keep
    return sum(fuzz(try_one, name, *settings) for name in arguments.targets or targets) > 0
