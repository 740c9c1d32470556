"""The answer key for affine, least-squares, popov and eag, without noise.

    python3 bench/reference/beyond.py > pkg/problem/testdata/beyond.json
"""
import json
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Map = Callable[[Array], Array]
DIM, BUDGET, BATCH, ETA, THETA = 11, 120, 2, 0.15, 1.5


def sgda(f: Map, x: Array) -> Array:
    for _ in range(BUDGET // BATCH):
        x = x - ETA * f(x)
    return x


def seg(f: Map, x: Array) -> Array:
    for _ in range(BUDGET // (2 * BATCH)):
        x = x - ETA * f(x - ETA * f(x))
    return x


def popov(f: Map, x: Array) -> Array:
    g = np.zeros_like(x)
    for _ in range(BUDGET // BATCH):
        g = f(x - ETA * g)
        x = x - ETA * g
    return x


def eag(f: Map, start: Array) -> Array:
    x = start
    for k in range(BUDGET // (2 * BATCH)):
        p = x + (start - x) / (k + 2)
        x = p - ETA * f(p - ETA * f(x))
    return x


def affine(rng: np.random.Generator) -> dict[str, object]:
    g = rng.normal(size=(DIM, DIM)) * (rng.random((DIM, DIM)) < 0.2)
    a = np.round(0.3 * g.T @ g + g - g.T + 0.1 * np.eye(DIM), 3)
    b, start = np.round(rng.normal(size=(2, DIM)), 3)

    def f(x: Array) -> Array:
        value: Array = a @ x - b
        return value

    outputs = {solve.__name__: solve(f, start) for solve in (sgda, seg, popov, eag)}
    return {
        "matrix": a.ravel().tolist(), "rhs": b.tolist(), "start": start.tolist(),
        "budget": BUDGET, "batch": BATCH, "eta": ETA, "l": float(np.linalg.norm(a, 2)),
        "runs": {
            name: {"x": x.tolist(), "residual": float(np.linalg.norm(a @ x - b))} for name, x in outputs.items()
        },
    }


def least_squares(rng: np.random.Generator) -> dict[str, object]:
    rows, features = 8, 3
    data = np.round(rng.normal(size=(rows, features + 1)), 3)
    a, b = data[:, :-1], data[:, -1]
    jacobians = [
        np.block([[np.outer(row, row), -np.outer(row, e)], [np.outer(e, row), (THETA - 1) * np.outer(e, e)]])
        for row, e in zip(a, np.eye(rows))
    ]
    at = np.round(rng.normal(size=features + rows), 3)
    value = np.mean(jacobians, axis=0) @ at - np.concatenate([np.zeros(features), THETA * b / rows])
    return {
        "rows": rows, "data": data.ravel().tolist(), "at": at.tolist(), "value": value.tolist(),
        "l": max(float(np.linalg.norm(j, 2)) for j in jacobians),
        "fit": np.linalg.lstsq(a, b, rcond=None)[0].tolist(),
    }


if __name__ == "__main__":
    generator = np.random.default_rng(7)
    print(json.dumps({"affine": affine(generator), "leastSquares": least_squares(generator)}))
