"""Timing in fresh processes. A *timer* is a function that runs its task and gives a `Cost`."""

import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
# Memory is measured from a small process, as a child starts with its parent's high-water mark.
_PROBE = """
import resource, subprocess, sys, time
start = time.perf_counter()
done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
elapsed, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
print(elapsed, used.ru_utime + used.ru_stime, used.ru_maxrss)
sys.exit(done.stderr.decode() if done.returncode else 0)"""
_TIMED = """
import sys, time, timeit, warnings, numpy as np, phylofy
warnings.simplefilter("ignore")
setup, code, repeats, clock = sys.argv[1:]
exec(setup)
timer = timeit.Timer(code, "import gc; gc.enable()", getattr(time, clock), globals())
print(min(timer.repeat(int(repeats), 1)))"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float | None = None


class Bench:
    """It unpacks any ``release`` into ``scratch``, and keeps every version's bytecode there."""

    def __init__(self, scratch, cpu, release=None):
        self.scratch, self.cpu, self.release = scratch, cpu, release
        self.command("compare", "example:yule")()

    def unpacked(self, release):
        if not (root := self.scratch / release).exists():
            root.mkdir()
            archive = subprocess.check_output(["git", "-C", ROOT, "archive", release, "phylofy"])
            subprocess.run(["tar", "-x", "-C", root], input=archive, check=True)
            self.command("compare", "example:yule", root=root)()
        return root

    def _numbers(self, command, root=ROOT):
        env = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
        env |= {"PYTHONPATH": str(root), "PYTHONPYCACHEPREFIX": str(self.scratch / "bytecode")}
        env["OPENBLAS_NUM_THREADS"] = "1"
        return [*map(float, subprocess.check_output(command, env=env, cwd=self.scratch).split())]

    def process(self, *command, root=ROOT):
        """A timer of a whole process."""

        def timer():
            elapsed, cpu, peak = self._numbers([sys.executable, "-c", _PROBE, *command], root)
            return Cost(
                cpu if self.cpu else elapsed, peak / 2 ** (20 if sys.platform == "darwin" else 10)
            )

        return timer

    def command(self, *words, root=ROOT):
        return self.process(sys.executable, "-m", "phylofy", *words, root=root)

    def code(self, code, setup, repeats, root=ROOT):
        """A timer of Python code alone, which gives the best of its own repeats."""
        clock = "process_time" if self.cpu else "perf_counter"
        command = [sys.executable, "-c", _TIMED, setup, code, str(repeats), clock]
        return lambda: Cost(*self._numbers(command, root))

    def inside_r(self, code, file, setup=""):
        """A timer of R code alone, once R has started and loaded ape."""
        lines = ["library(ape); file <- commandArgs(TRUE)", *setup.splitlines()]
        lines.append(f"cat(sum(system.time({code})[{'1:2' if self.cpu else 3}]))")
        return lambda: Cost(*self._numbers(["Rscript", "-e", "; ".join(filter(None, lines)), file]))

    def beside_release(self, task, timer_for, repeats=3, **peers):
        """``timer_for`` makes the timer for a ``root``."""
        if self.release:
            peers = {self.release: timer_for(root=self.unpacked(self.release)), **peers}
        self.show(task, timer_for(), repeats, **peers)

    def show(self, task, ours, repeats=3, **peers):
        rounds = [[timer() for timer in (ours, *peers.values())] for _ in range(repeats)]
        own, *others = (
            min(costs, key=lambda cost: cost.seconds) for costs in zip(*rounds, strict=True)
        )
        beside = (
            f"{name} {_text(cost)} ({own.seconds / cost.seconds:.2f})"
            for name, cost in zip(peers, others, strict=True)
        )
        print(f"{task:42}{_text(own):20}{'; '.join(beside)}".rstrip(), flush=True)


def _text(cost):
    return f"{cost.seconds:.3g} s" + (f", {cost.megabytes:.0f} MB" if cost.megabytes else "")
