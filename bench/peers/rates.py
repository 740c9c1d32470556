"""Times Optuna or Dask on runs that cost nothing, with two workers: rates.py optuna|dask RUNS."""

import sys
import time


def nothing(x: float) -> float:
    return x


def with_optuna(runs: int) -> float:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(storage="sqlite:///study.db", sampler=optuna.samplers.RandomSampler(seed=0))
    began = time.perf_counter()
    study.optimize(lambda trial: nothing(trial.suggest_float("x", 0, 1)), n_trials=runs, n_jobs=2)
    return time.perf_counter() - began


def with_dask(runs: int) -> float:
    from distributed import Client

    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        began = time.perf_counter()
        client.gather(client.map(nothing, range(runs)))
        return time.perf_counter() - began


if __name__ == "__main__":
    print({"optuna": with_optuna, "dask": with_dask}[sys.argv[1]](int(sys.argv[2])))
