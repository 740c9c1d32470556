"""Optuna's TPE over log axes: prints each point as a JSON line, and reads its loss from the next."""

import json
import sys

import optuna


def main() -> None:
    axes, trials, seed = json.loads(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
    optuna.logging.set_verbosity(optuna.logging.ERROR)

    def objective(trial: optuna.Trial) -> float:
        point = [
            trial.suggest_int(a["Name"], int(a["From"]), int(a["To"]), log=True)
            if a["Whole"]
            else trial.suggest_float(a["Name"], a["From"], a["To"], log=True)
            for a in axes
        ]
        print(json.dumps(point), flush=True)
        return float(input())

    optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed)).optimize(objective, n_trials=trials)


if __name__ == "__main__":
    main()
