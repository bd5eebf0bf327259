"""The three simulation workloads. Each starts at its equilibrium."""

from typing import NamedTuple

import fadeout


class Workload(NamedTuple):
    model: fadeout.Model
    until: float  # about half a million events, at scale 1
    # The same table for peers: (reactants, products, a mass-action constant or a whole rate).
    reactions: list[tuple[list[str], list[str], float | str]]


def workloads(scale: int = 1) -> dict[str, Workload]:
    """`scale` multiplies the populations."""
    n, N, gamma, beta1, beta2 = 200_000 * scale, 10_000 * scale, 500, 2500, 6250
    two_type = {"n": n, "gamma": gamma, "pi": "2/3", "alpha2": 1, "beta1": beta1, "beta2": beta2}
    contacts = [
        ([f"X{j}", f"Y{k}"], [f"Y{j}", f"Y{k}"], beta / n)
        for j, beta in ((1, beta1), (2, beta2))
        for k in (1, 2)
    ]
    rows = [
        ("-> S", "mu*N"),
        ("S ->", "mu*S"),
        ("I ->", "mu*I"),
        ("R ->", "mu*R"),
        ("S -> I", "beta*S*I/(S + I + R)"),
        ("I -> R", "gamma*I"),
        ("R -> S", "omega*R"),
    ]
    sirs = fadeout.Model(
        states=["S", "I", "R"],
        size="N",
        infected=["I"],
        transitions=[{"jump": jump, "rate": rate} for jump, rate in rows],
        parameters={"N": N, "beta": 150, "gamma": 49, "omega": 4, "mu": 1},
    )
    return {
        "SIR": Workload(
            fadeout.load("sir").with_parameters(N=n, R0=10, alpha=500),
            1.0,
            [([], ["S"], n), (["S"], [], 1), (["S", "I"], ["I", "I"], 5000 / n), (["I"], [], 500)],
        ),
        "two-type": Workload(
            fadeout.load("two_type").with_parameters(two_type),
            1.0,
            [
                ([], ["X1"], n / 3),
                ([], ["X2"], 2 * n / 3),
                *contacts,
                (["Y1"], [], gamma),
                (["Y2"], [], gamma),
            ],
        ),
        "SIRS": Workload(
            sirs,
            5.0,
            [
                ([], ["S"], N),
                *(([state], [], 1) for state in "SIR"),
                (["S"], ["I"], "150 * S * I / (S + I + R)"),
                (["I"], ["R"], 49),
                (["R"], ["S"], 4),
            ],
        ),
    }
