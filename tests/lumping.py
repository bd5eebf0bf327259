"""Models whose time to extinction is known: each has a twin that the exact method can solve."""

import fadeout
from support import open_sir, table


def sir(**values):
    return fadeout.load("sir").with_parameters(values)


def types(shares, N):
    """`sir` as several types that differ only in their numbers."""
    kinds, rows = range(len(shares)), []
    force = " + ".join(f"I{k}" for k in kinds)
    for k, share in enumerate(shares):
        rows += [f"-> S{k} @ {share}*N", f"S{k} -> @ S{k}", f"I{k} -> @ 10*I{k}"]
        rows.append(f"S{k} -> I{k} @ 30*S{k}*({force})/N")
    infected = " ".join(f"I{k}" for k in kinds)
    return table(f"{infected.replace('I', 'S')} {infected}", *rows, infected=infected, N=N)


def _alone(model):
    return model, model


BURSTS = table(
    "I", "I -> 6 I @ b*I", "I -> @ I + I^2/N", infected="I", initial={"I": 50}, N=400, b=0.4
)
ALLEE = table(
    "I", "-> I @ 6*I^2/(N + I)", "I -> @ I + I^2/N", infected="I", initial={"I": 100}, N=40
)
KNOWN = {
    "closed SIS": _alone(fadeout.load("closed_sis").with_parameters(N=300)),
    "bursts of five": _alone(BURSTS),
    "an Allee threshold": _alone(ALLEE),
    "SIR, N = 1000": (sir(N=1000), 19221.767),
    "SIR, N = 2000": (sir(N=2000), 1370788970.0),
    "SIR, N = 4000": (sir(N=4000), 9.97275e18),
    "SIR, weakly damped": (sir(N=2500, R0=5, alpha=22), 216898.007),
    "SIR with infected pairs": _alone(
        open_sir("2 S -> 2 I @ 6*S*(S - 1)*I/N^2", "I -> @ 4*I", N=700, initial={"S": 400, "I": 70})
    ),
    "SIR as two types": (types((0.3, 0.7), 2000), 1370788970.0),
    "SIR as three types": (types((0.1, 0.3, 0.6), 4000), 9.97275e18),
}


def known_time(twin):
    """A number stands for an exact solve that would take long."""
    return twin if isinstance(twin, float) else fadeout.extinction(twin, method="exact").mean_time
