"""The moments of Nåsell (2002) as he arranges them."""

from typing import NamedTuple

from fadeout import Paper

# He writes these out each time.
K = "(delta1*(R0 - 1) + 1)"
L = "(delta1*(R0 - 1)*theta + theta + R0)"


class Regime(NamedTuple):
    model: str
    suffix: str  # of its results' names
    place: str
    limit: str
    rho: tuple[str, str]  # its row and its form
    forms: dict[str, str]  # each over N


REGIMES = [
    Regime(
        "si",
        "",
        "2.5",
        "",
        ("rho for SI", "(R0 - 1)*sqrt(N)"),
        {
            "mean_S": f"1/{K}",
            "var_S": f"((delta1*R0 + 1)*R0*{K} + delta1*(delta1 - 1))/({K}^3*R0)",
            "mean_I": f"(R0 - 1)/{K}",
            "var_I": f"((delta1*(R0 - 1)^3 + R0^2)*{K} + delta1^2*(R0 - 1)^2*R0)/({K}^3*R0)",
        },
    ),
    Regime(
        "sis",
        "_asymptotic",
        "3",
        "alpha1 -> oo",
        ("rho for SIS", "(R0 - 1)*sqrt(N)"),
        {
            "mean_S": f"1/{K}",
            "var_S": f"(R0 + 1)/(R0*{K})",
            "mean_I": f"(R0 - 1)/{K}",
            "var_I": f"(R0^2 - R0 + 1)/(R0*{K})",
        },
    ),
    Regime(
        "closed_sis",
        "",
        "3, closed",
        "",
        ("rho for closed SIS", "(R0 - 1)*sqrt(N)"),
        {"mean_S": "1/R0", "var_S": "1/R0", "mean_I": "(R0 - 1)/R0", "var_I": "1/R0"},
    ),
    Regime(
        "sir",
        "_asymptotic",
        "4",
        "alpha1 -> oo",
        ("rho for SIR", "sqrt(R0 - 1)*sqrt(N)/alpha1"),
        {
            "mean_S": "1/R0",
            "var_S": "alpha1/R0^2",
            "mean_I": "(R0 - 1)/(R0*alpha1)",
            "var_I": "(R0 - 1)/R0^2",
            "mean_R": "(R0 - 1)/R0",
            "var_R": "alpha1/R0^2",
        },
    ),
    Regime(
        "sirs",
        "_asymptotic",
        "5",
        "alpha1 -> oo",
        ("rho for SIRS", "alpha2/alpha1 * sqrt(R0 - 1)*sqrt(N)"),
        {
            "mean_S": "1/R0",
            "var_S": "alpha1/(alpha2*R0^2)",
            "mean_I": "alpha2*(R0 - 1)/(alpha1*R0)",
            "var_I": "(R0 - 1)/R0^2",
            "mean_R": "(R0 - 1)/R0",
            "var_R": "alpha1/(alpha2*R0^2)",
        },
    ),
    Regime(
        "sirs",
        "_asymptotic_theta",
        "5, theta",
        "alpha2 = theta*alpha1, alpha1 -> oo",
        ("rho for SIRS, theta", "sqrt(theta/(theta + 1))*(R0 - 1)*sqrt(N)"),
        {
            "mean_S": f"(theta + 1)/{L}",
            "mean_I": f"(R0 - 1)*theta/{L}",
            "mean_R": f"(R0 - 1)/{L}",
            "var_S": "(theta + 1)*((R0 + 1)*theta^2 + R0*(R0 + 2)*theta + R0)"
            f"/(R0*theta*(theta + R0)*{L})",
            "var_I": "((R0^2 - R0 + 1)*theta^3 + (R0^3 + R0)*theta^2 + (R0^3 + R0^2 - R0)*theta"
            f" + R0^2 - R0)/(R0*(theta + R0)*(theta + 1)*{L})",
            "var_R": "(R0*(R0 - 1)*theta^3 + (R0^3 - R0 + 1)*theta^2 + R0*(R0^2 - 2*R0 + 3)*theta"
            f" + R0)/(R0*theta*(theta + R0)*(theta + 1)*{L})",
        },
    ),
]
MAIN = {"si": ("mean_I", "var_I"), "sis": ("mean_I", "var_I"), "sir": ("mean_I", "var_I", "rho")}
MAIN |= {"sirs": ("mean_I", "var_I"), "closed_sis": ()}


def moments(paper: Paper) -> None:
    for model, suffix, place, limit, (row, rho), forms in REGIMES:
        # alpha2 is 1 plus the ratio of the rates of losing immunity and of dying.
        holds = "R0 > 1, alpha2 >= 1" if "alpha2" in rho else "R0 > 1"
        for moment, text in forms.items():
            kind, state = moment.split("_")
            label = f"mu_{state}" if kind == "mean" else f"sigma_{state}^2"
            paper.authors_form(
                f"{model}_{moment}{suffix}",
                f"{label} in {place}",
                f"{text} * N",
                holds=holds,
                regime=limit or "a large N",
                main=moment in MAIN[model],
            )
        paper.authors_form(
            f"{model}_rho{suffix.removeprefix('_asymptotic')}",
            row,
            rho,
            holds=holds,
            regime=f"{limit}, then R0 -> 1" if limit else "R0 -> 1",
            main="rho" in MAIN[model],
        )
