"""The simulation workloads. Each starts at its equilibrium."""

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


def ring(patches: int = 100, size: int = 30_000) -> Workload:
    """SIR in patches that each infect their two neighbours. Peers get one reaction for each source
    of infection, since mass action is their fast case."""
    near = "(I[mod(i, K) + 1] + I[mod(i - 2, K) + 1])"
    rows = [
        ("-> S[i]", "mu*N"),
        ("S[i] ->", "mu*S[i]"),
        ("S[i] -> I[i]", f"beta*S[i]*((1 - eps)*I[i] + eps*{near}/2)/N"),
        ("I[i] ->", "gamma*I[i]"),
    ]
    model = fadeout.Model(
        indices={"i": "K"},
        states=["S[i]", "I[i]"],
        infected=["I[i]"],
        size="N",
        transitions=[{"jump": jump, "rate": rate} for jump, rate in rows],
        parameters={"K": patches, "N": size, "mu": 0.1, "beta": 3, "gamma": 1, "eps": 0.2},
        initial={"S[i]": "N/3", "I[i]": "N/15"},
    )
    reactions: list[tuple[list[str], list[str], float | str]] = []
    for at in range(patches):
        S, I = f"S_{at + 1}", f"I_{at + 1}"
        reactions += [([], [S], 0.1 * size), ([S], [], 0.1), ([I], [], 1)]
        for step, share in ((0, 0.8), (1, 0.1), (-1, 0.1)):
            source = f"I_{(at + step) % patches + 1}"
            reactions.append(([S, source], [I, source], 3 * share / size))
    return Workload(model, 1.0, reactions)
