"""Prints the processor time that reference.py takes for one run on huber: single.py SOLVER."""

import sys
import time
from collections.abc import Callable

import reference as ref

RUNS: dict[str, Callable[[ref.Oracle], ref.Vec]] = {
    "rain": lambda o: ref.rain(o, 200_000, B=1, g=6, a=0.1, c=0.02),
    "seg": lambda o: ref.seg(o, 200_000, B=1, eta=0.1),
    "dual-ohm-resolvent": lambda o: ref.dual_ohm_resolvent(o, 200_000, N=24_000, m=1),
}

if __name__ == "__main__":
    oracle = ref.Oracle(ref.paper_problem("huber"), seed=0)
    began = time.process_time()
    RUNS[sys.argv[1]](oracle)
    print(time.process_time() - began)
