"""The results of Lindholm (2007) as he arranges them. Braces mark a correction."""

import sympy

from fadeout import Paper, Section

from .appendices import polynomials
from .printed import delta

SHARES = {"alpha_pi": "alpha1*pi1 + alpha2*pi2", "pi1": "1 - pi", "pi2": "pi"}
POLYNOMIALS = {
    "f": "a1 + a2*delta + a3*delta^2",
    "g": "a4*delta^2 + a5*delta^3",
    "a1": "R0*(mu*gamma)^2*(2*R0 + gamma)*pi^2",
    "a2": "3*(R0*mu*gamma)^2*(1 - 2*pi)*pi",
    "a3": "(R0*mu*gamma)^2*(1 - 2*pi)^2",
    "a4": "{R0^2*(mu*gamma)^3}*(gamma - 2*R0)*pi*(1 - pi)",
    "a5": "-(R0*mu*gamma)^3*(1 - pi)*(1 - 2*pi)",
}
CARDANO = {"b0": "2*pi/(1 - 2*pi)", "b2": "-2*gamma^2*pi^3/(R0^2*(1 - 2*pi)^3)"}

SHARE = "0 < pi < 1"
UNEQUAL = "0 < pi < 1, pi != 1/2"


def section_2(paper: Paper) -> None:
    form = paper.authors_form
    form(
        "R0",
        "(3)",
        "(alpha1*beta1*pi1 + alpha2*beta2*pi2)/nu",
        SHARES | {"nu": "mu*gamma"},
        holds=SHARE,
    )
    for j in (1, 2):
        form(f"mean_X{j}", "(4)", f"n * pi{j}*mu*gamma/(alpha_pi*beta{j})", SHARES, holds=SHARE)
    form("mean_Y", "(11)", "n/gamma", holds=SHARE, main=True)
    form(
        "var_Y_equal_alpha",
        "(12)",
        "n/gamma + n * mu*gamma/alpha"
        " * (beta1^2*pi2 + beta2^2*pi1 + beta1*beta2 + (beta1*pi1 + beta2*pi2) * mu*gamma^2/alpha)"
        "/(beta1^2*(beta2 + mu*gamma^2/alpha*pi1) + beta2^2*(beta1 + mu*gamma^2/alpha*pi2))",
        SHARES,
        holds=SHARE,
        main=True,
    )
    form(
        "var_Y_equal_beta",
        "(13)",
        "n/gamma + n * mu*gamma/({beta}*alpha_pi)"
        " * (2*beta + ((alpha1 + alpha2)*alpha_pi - alpha1*alpha2) * mu*gamma^2/alpha_pi^3)"
        "/(2*beta + mu*gamma^2/alpha_pi)",
        SHARES,
        holds=SHARE,
        main=True,
    )


def in_delta(
    paper: Paper, by_beta: Section, by_alpha: Section, at: dict[sympy.Symbol, object]
) -> None:
    form = paper.authors_form

    def ends(ref: str, section: Section, kind: str, *texts: str) -> None:
        for end, text in enumerate(texts):
            is_limit = kind == "beta" and end == 1
            form(
                f"var_Y_{kind}_at_{end}",
                [ref, "(19) at delta = 1"] if is_limit else ref,
                text,
                derived=section.given({delta: end})[f"var_Y_{kind}"],
                latex=rf"\sigma^2_{{Y,\{kind}}}({end})",
                meaning="The same as delta tends to 1, and not at 1 itself"
                if is_limit
                else f"var_Y_{kind} at delta = {end}",
                holds=SHARE,
                at=at,
            )

    form(
        "var_Y_beta",
        ["(16)", "(18), second line"],
        "n/gamma + n * f/(mu*gamma*R0*f + g) * mu*gamma",
        POLYNOMIALS,
        holds=f"0 <= delta < 1, {SHARE}",
        main=True,
        latex=r"\sigma^2_{Y,\beta}(\delta)",
    )
    f, g = polynomials(by_beta["var_Y_beta"])
    form(
        "f",
        "(17), second line",
        "R0*(mu*gamma)^2*(2*R0 + gamma)*pi^2 + 3*(R0*mu*gamma)^2*(1 - 2*pi)*pi*delta"
        " + (R0*mu*gamma)^2*(1 - 2*pi)^2*delta^2",
        derived=f,
        latex=r"f(\delta)",
        meaning="The f of (16), written out",
        at=at,
    )
    form(
        "g",
        "(18), second line",
        "{R0^2*(mu*gamma)^3}*(gamma - 2*R0)*pi*(1 - pi)*delta^2"
        " - (R0*mu*gamma)^3*(1 - pi)*(1 - 2*pi)*delta^3",
        derived=g,
        latex=r"g(\delta)",
        meaning="The g of (16), written out",
        at=at,
    )
    ends("(19)", by_beta, "beta", "n/gamma + n/R0", "n/(gamma*pi) + n * pi/R0")
    form(
        "var_Y_beta_curvature",
        "(20)",
        "n * 2/{R0} * (2*R0 - gamma)/(2*R0 + gamma) * (1 - pi)/pi",
        holds=SHARE,
        latex=r"\frac{d^2}{d\delta^2}\sigma^2_{Y,\beta}(0)",
    )
    form(
        "var_Y_alpha",
        "(21)",
        "n/gamma + n/R0 * (2*R0 + gamma + gamma * (1 - pi)/pi * delta^2)/(2*R0 + gamma)",
        holds=f"0 <= delta <= 1, {SHARE}",
        main=True,
        latex=r"\sigma^2_{Y,\alpha}(\delta)",
    )
    at_1 = "n/gamma + n/R0 * (2*R0 + gamma/pi)/(2*R0 + gamma)"
    ends("(22)", by_alpha, "alpha", "n/gamma + n/R0", at_1)
    meaning = "The n above which the mean infected exceeds its deviation, {}. The paper takes it {}"
    form(
        "n_bound_beta_0",
        "(28)",
        "gamma^2*(1/gamma + 1/R0)",
        holds=SHARE,
        meaning=meaning.format("at delta = 0", "as the bound for pi >= R0/gamma"),
    )
    form(
        "n_bound_beta_1",
        "(30)",
        "gamma^2*(1/(gamma*pi) + pi/R0)",
        holds=SHARE,
        meaning=meaning.format("as delta tends to 1", "as the bound for pi < R0/gamma"),
    )
    bound = "gamma^2*(1/gamma + {1/R0} * (2*R0 + gamma/pi)/(2*R0 + gamma))"
    form("n_bound_alpha", "(31)", bound, holds=SHARE)

    matrices(paper)
    form(
        "cubic",
        ["(47)", "(44)"],
        "a3*a5*delta^3 + 2*a2*a5*delta^2 + {(3*a1*a5 + a2*a4)*delta} + 2*a1*a4",
        POLYNOMIALS,
        derived=sympy.cancel((f * g.diff(delta) - f.diff(delta) * g) / delta),
        latex=r"P(\delta)",
        meaning="The cubic that is 0 where var_Y_beta is stationary, besides at delta = 0",
        at=at,
    )
    for name, ref, text in (
        ("b0", "(48)", CARDANO["b0"]),
        ("b1", "(49)", "0"),
        ("b2", "(50)", CARDANO["b2"]),
        ("D", "(51)", "gamma^4*pi^6/(R0^4*(1 - 2*pi)^6)"),
    ):
        form(name, ref, text, holds=UNEQUAL, simplified=True, at=at)
    root = "pi*((2*gamma^2/R0^2)^(1/3) - 2)/(1 - 2*pi)"
    form(
        "critical_delta",
        ["(52)", "(47)", "(44)"],
        root,
        holds=UNEQUAL,
        simplified=True,
        main=True,
        at=at,
    )


def matrices(paper: Paper) -> None:
    rate = "mu*gamma/alpha_pi"
    drift = [
        ["-alpha_pi*beta1/gamma", f"-alpha1*pi1*{rate}", "0", f"-alpha2*pi1*{rate}"],
        ["alpha_pi*beta1/gamma", "mu*gamma*(alpha1*pi1/alpha_pi - 1)", "0", f"alpha2*pi1*{rate}"],
        ["0", f"-alpha1*pi2*{rate}", "-alpha_pi*beta2/gamma", f"-alpha2*pi2*{rate}"],
        ["0", f"alpha1*pi2*{rate}", "alpha_pi*beta2/gamma", "mu*gamma*(alpha2*pi2/alpha_pi - 1)"],
    ]
    noise = [
        ["2*mu*pi1", "-mu*pi1", "0", "0"],
        ["-mu*pi1", "2*mu*pi1", "0", "0"],
        ["0", "0", "2*mu*pi2", "-mu*pi2"],
        ["0", "0", "-mu*pi2", "2*mu*pi2"],
    ]
    paper.authors_form("drift_at_level", "(39)", drift, SHARES, holds=SHARE)
    paper.authors_form("noise_at_level", "(40)", noise, SHARES, holds=SHARE)
