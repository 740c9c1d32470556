"""Prints pkg/algo/testdata/golden.json: what reference.py computes from a recorded noise sequence."""

import json
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import reference as ref

BUDGET = 240


class Replay(ref.Oracle):
    """The i-th draw is row i of `normals`, cut to the problem's dimension."""

    def __init__(self, problem: ref.Problem, normals: ref.Vec) -> None:
        super().__init__(problem, 0)
        self.rows = iter(normals)

    def draw(self, batch: int = 1) -> ref.Vec:
        d = len(self.problem.x0)
        return next(self.rows)[:d] * (self.problem.sigma / math.sqrt(d * batch))


SOLVERS: dict[str, Callable[..., ref.Vec]] = {
    "sgda": ref.sgda,
    "ohm": ref.ohm,
    "seg": ref.seg,
    "seg-avg": lambda o, Q, **p: ref.seg(o, Q, average=True, **p),
    "rain": ref.rain,
    "dual-ohm": ref.dual_ohm,
    "dual-ohm-const": ref.dual_ohm,
    "dual-ohm-resolvent": ref.dual_ohm_resolvent,
    "dual-ohm-resolvent-const": lambda o, Q, **p: ref.dual_ohm_resolvent(o, Q, constant=True, **p),
}
RUNS: list[tuple[str, dict[str, Any]]] = [
    *[(s, {"B": B, "eta": 0.2}) for s in ("sgda", "ohm", "seg", "seg-avg", "dual-ohm-const") for B in (1, 7)],
    ("rain", {"B": 1, "g": 3, "a": 0.1, "c": 0.5}),
    ("rain", {"B": 7, "g": 6, "a": 1, "c": 0.2}),
    *[("dual-ohm", {"N": N, "eta": 0.75}) for N in (2, 13, 241)],
    *[("dual-ohm-resolvent", {"N": N, "m": m}) for N, m in ((9, 0), (9, 1), (5, 4), (3, "theory"), (9, "exact"))],
    *[("dual-ohm-resolvent-const", {"N": N, "m": m}) for N, m in ((9, 1), (7, 2))],
]


def digest(batches: ref.Vec) -> dict[str, Any]:
    return {"count": len(batches), "sum": int(batches.sum()), "first": int(batches[0]), "last": batches[-5:].tolist()}


def main() -> None:
    rng = np.random.default_rng(7)
    shift, start, normals = (np.round(rng.standard_normal(n) * 256) / 256 for n in ((7,), (8,), (BUDGET, 8)))
    problems = [
        ({"type": "cocoercive", "sigma": 2, "shift": shift.tolist()}, ref.cocoercive(shift)),
        ({"type": "huber", "sigma": 0.3, "delta": 0.25, "nu": 0.4, "start": start.tolist()}, ref.huber(start, 0.3, 0.25, 0.4)),
    ]
    runs = []
    for described, problem in problems:
        for solver, params in RUNS:
            oracle = Replay(problem, normals)
            x = SOLVERS[solver](oracle, BUDGET, **params)
            runs.append({"problem": described["type"], "solver": solver, "params": params,
                         "calls": oracle.calls, "residual": ref.residual(problem, x), "x": x.tolist()})
    resolvents: list[tuple[int, int | str]] = [(24_000, 1), (1200, 7), (2400, "theory")]
    fitted = [
        *[{"solver": "dual-ohm", "budget": 20_000, "N": N, **digest(ref.forward_schedule(N, 20_000))} for N in (33, 218, 1001)],
        *[{"solver": "dual-ohm-resolvent", "budget": 200_000, "N": N, "m": m, **digest(ref.resolvent_schedule(N, m, 200_000))}
          for N, m in resolvents],
    ]
    target: dict[str, Any] = {"epsilon": 0.5, "L": 2, "D": 3, "sigma": 0.25}
    guaranteed = [
        {"solver": "dual-ohm", **target, **digest(ref.forward_for(**target))},
        {"solver": "dual-ohm-resolvent", **target, **digest(ref.resolvent_for(**target))},
    ]
    tables: dict[str, list[Any]] = {"problems": [p for p, _ in problems], "runs": runs, "fitted_schedules": fitted,
                                    "guaranteed_schedules": guaranteed, "normals": normals.tolist()}
    rows = (f'"{name}": [\n' + ",\n".join(map(json.dumps, table)) + "\n]" for name, table in tables.items())
    print(f'{{\n"budget": {BUDGET},\n' + ",\n".join(rows) + "\n}")


if __name__ == "__main__":
    main()
