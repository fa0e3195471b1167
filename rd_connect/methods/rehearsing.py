"""One of the other processes of `compiling_ahead`. Its arguments are its own number and how many there are."""

import os
import sys
import threading

from rd_connect.base.options import Fitting, Reading
from rd_connect.methods.choosing import decompose_graph
from rd_connect.methods.rehearsals import GRAPH, REHEARSALS


def _whole_fit() -> None:
    decompose_graph(GRAPH, Reading(), Fitting(threads=1))


def _end_with_the_caller() -> None:
    os.read(sys.stdin.fileno(), 1)  # Nothing is ever sent, so this returns when the caller is gone.
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_end_with_the_caller, daemon=True).start()
    first, step = map(int, sys.argv[1:])
    for rehearsal in (*REHEARSALS, _whole_fit)[first::step]:
        rehearsal()
