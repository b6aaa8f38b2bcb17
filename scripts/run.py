"""Run phylofy from this checkout on any system, setting up .venv on first use.

python scripts/run.py fit example:bursty
"""

import os
import signal
import subprocess
import sys

from environment import WINDOWS, prepare, program

if __name__ == "__main__":
    prepare()
    command = [program("phylofy"), *sys.argv[1:]]
    if not WINDOWS:
        os.execv(command[0], command)
    # Windows cannot replace a process. Ctrl-C reaches the child too, which reports it.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    sys.exit(subprocess.call(command))
