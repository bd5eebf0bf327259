"""True times to extinction beside the papers' approximations, as tables of docs/papers.md."""

import fadeout
from fadeout_derivations.lindholm2007.true_times import GAMMA, R0, SETTINGS, two_types
from fadeout_derivations.lindholm_britton2007 import communities
from fadeout_formulas import lindholm2007, lindholm_britton2007
from pages import fill

DELTAS = (0, 0.15, 0.5, 0.9)
MIXING = (1e-4, 1e-3, 1e-2, 1)
MEASLES = {"R0": 14, "alpha": 3500, "mu": 1}
TRAITS = {"beta": "susceptibility", "alpha": "infectivity"}


def true_time(model: fadeout.Model) -> str:
    found = fadeout.extinction(model, budget=4e10)
    assert found.relative_error is not None
    return f"{found.mean_time:.3g} ± {found.relative_error:.0%}"


def line(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def two_type_table() -> list[str]:
    lines = [line("types differ in", "n", "", *(f"delta = {d}" for d in DELTAS)), "|---" * 7 + "|"]
    for kind, (size, pi) in SETTINGS.items():
        for n in (size, 4 * size):
            formula = getattr(lindholm2007, f"tau_Q_{kind}")
            theirs = formula(n=n, gamma=GAMMA, R0=R0, pi=pi, delta=DELTAS, mu=1)
            ours = (true_time(two_types(kind, n, pi, delta)) for delta in DELTAS)
            lines.append(line(TRAITS[kind], f"{n:,}", "true", *ours))
            lines.append(line("", "", "`tau_Q`", *(f"{time:.3g}" for time in theirs)))
    return lines


def community_table() -> list[str]:
    lines = [line("n", "", *(f"eps = {eps:g}" for eps in MIXING)), "|---" * 6 + "|"]
    for n in (50_000, 300_000):
        ours = (true_time(communities(3).with_parameters(n=n, eps=eps)) for eps in MIXING)
        lines.append(line(f"{n:,}", "true", *ours))
        alone, whole = lindholm_britton2007.tau_n_geometric(n=[n, 3 * n], **MEASLES)
        at = {"n": n, "k": 3, "eps": MIXING, "tau_n": alone, **MEASLES}
        for name, more in (("tau_SIR", {}), ("tau_Exp", {"tau_1": whole})):
            theirs = getattr(lindholm_britton2007, name)(**at, **more)
            lines.append(line("", f"`{name}`", *(f"{time:.3g}" for time in theirs)))
    return lines


if __name__ == "__main__":
    fill("docs/papers.md", "two types", two_type_table())
    fill("docs/papers.md", "communities", community_table())
