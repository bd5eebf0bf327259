"""Lindholm's two variances as generated functions, against exact simulation of his chain."""

import sys

import fadeout
from fadeout_formulas import lindholm2007

N, GAMMA, R0, PI, DELTA = 40_000, 20, 3, 0.4, 0.5
MOST_ERRORS = 4


def main() -> int:
    # Delta spreads the two types about their mean, as in (15). Time is in lifetimes.
    low = 1 - DELTA
    high = 1 + DELTA * (1 - PI) / PI
    beta = R0 * GAMMA
    model = fadeout.load("two_type").with_parameters(n=N, gamma=GAMMA, pi=PI, mu=1)
    chains = {
        "var_Y_beta": model.with_parameters(
            alpha1=1, alpha2=1, beta1=beta * low, beta2=beta * high
        ),
        "var_Y_alpha": model.with_parameters(alpha1=low, alpha2=high, beta1=beta, beta2=beta),
    }
    misses = 0
    for name, chain in chains.items():
        value = getattr(lindholm2007, name)(n=N, gamma=GAMMA, R0=R0, pi=PI, delta=DELTA)
        runs = fadeout.check(chain).quantities["var_Y"]
        agrees = abs(value - runs.simulated) < MOST_ERRORS * runs.stderr
        misses += not agrees
        print(f"{name}(n={N}, gamma={GAMMA}, R0={R0}, pi={PI}, delta={DELTA}) = {value:.0f}")
        verdict = "agrees" if agrees else "DISAGREES"
        print(f"  simulated: {runs.simulated:.0f}, standard error {runs.stderr:.0f}: {verdict}")
    return misses


if __name__ == "__main__":
    sys.exit(main())
