"""The transition tables of Lindholm and Britton (2007), for any number of communities."""

import tomllib
from functools import cache

import sympy

import fadeout
from fadeout import Model

MEASLES = {"n": 50_000, "R0": 14, "alpha": 3500, "mu": 1, "eps": "1/100"}


def table_1(members: dict[int, str], number: object, **more: object) -> Model:
    """Table 1, for communities that each have `members[j]` infected in the others."""
    rows = [
        {"event": event, "jump": jump, "rate": rate}
        for j, others in members.items()
        for event, jump, rate in (
            ("birth", f"-> X{j}", "mu*n"),
            ("death", f"X{j} ->", f"mu*X{j}"),
            (
                "infection",
                f"X{j} -> Y{j}",
                f"beta*X{j}*(Y{j} + eps*({others}))/(n*(1 + eps*({number} - 1)))",
            ),
            ("recovery or death", f"Y{j} ->", f"alpha*mu*Y{j}"),
        )
    ]
    infected = [f"Y{j}" for j in members]
    return Model(
        name=f"SIR in {number} sub-communities",
        states=[f"{state}{j}" for j in members for state in "XY"],
        size="n",
        infected=infected,
        transitions=rows,
        parameters=MEASLES | more,
        definitions={"beta": "R0*alpha*mu"},
        observables={"Y": " + ".join(infected)} if len(members) > 1 else {},
    )


def communities(number: int) -> Model:
    """The paper's model with `number` sub-communities of size n."""
    everyone = range(1, number + 1)
    return table_1(
        {j: " + ".join(f"Y{u}" for u in everyone if u != j) or "0" for j in everyone}, number
    )


def bundled_communities() -> Model:
    """Table 1 with indices, whatever files the working folder holds."""
    return Model(**tomllib.loads(fadeout.models()["communities"]))


def one_among_many() -> Model:
    """One of k communities, with Z infected in the others."""
    return table_1({1: "Z"}, "k", k=3, Z=1)


@cache
def community_chain(number: int, immunity: bool) -> Model:
    """Whole communities as individuals: the chain (21), or with `immunity` the chain (23)."""
    rows = [
        ("S -> I", "c*S*I"),
        *([("I -> R", "I/tau_n"), ("R -> S", "R/tau_R")] if immunity else [("I -> S", "I/tau_n")]),
    ]
    return Model(
        states=["S", "I", "R"],
        infected=["I"],
        transitions=[{"jump": jump, "rate": rate} for jump, rate in rows],
        parameters={"c": 400, "tau_n": "1/250", "tau_R": "1/15"},
        initial={"I": number},
    )


@cache
def mean_time(chain: Model, **start: int) -> sympy.Expr:
    """The mean time until no community is endemic, in the chain's parameters."""
    started = chain.with_initial(start) if start else chain
    return fadeout.final_size(started, arithmetic="symbolic", timeout=1800).mean_duration
