"""Random epidemic models in raw rates, and ways to write the same model differently."""

import random
import re

import sympy

import fadeout


def random_epidemic(seed):
    """The keys of a model file. Every parameter in `per_time` is a rate."""
    draw = random.Random(seed)

    def about(value):
        return float(f"{value * 10 ** draw.uniform(-0.4, 0.4):.3g}")

    N = draw.choice([300, 10_000, 2_000_000])
    counts, rates = {"N": N}, {"gamma": about(1), "beta": about(2.5)}
    states, infected, rows = ["S", "I"], ["I"], []
    initial = {"S": "N - 3", "I": 3}
    entry = "I"
    if draw.random() < 0.4:
        entry, rates["sigma"] = "E", about(2)
        states.append("E"), infected.append("E"), rows.append("E -> I @ sigma*E")
    recovered = draw.choice(["S", "R", "R"])
    rows.append(f"I -> {recovered} @ gamma*I")
    if recovered == "R":
        states.append("R")
        if draw.random() < 0.5:
            rates["omega"] = about(0.2)
            rows.append("R -> S @ omega*R")
        if draw.random() < 0.4:
            initial = {"S": f"N - {N // 4 + 3}", "I": 3, "R": N // 4}
    extra = draw.choice(["", "", "vaccine", "strain", "absent strain", "vector", "treatment"])
    states += {"vaccine": ["V"], "strain": ["J"], "absent strain": ["J"]}.get(extra, [])
    people = list(states)
    mixing = draw.choice(["N", "N", f"({' + '.join(people)})", str(N)])
    incidence = draw.choice(["plain", "plain", "saturating", "imported", "spillover"])
    force = f"beta*I/{mixing}"
    if incidence == "saturating":
        force, counts["a"] = f"beta*I/({mixing}*(1 + a*I))", about(10 / N)
    elif incidence == "imported":
        force, counts["iota"] = f"beta*(I + iota)/{mixing}", about(N / 500)
    elif incidence == "spillover":
        force, rates["eps"] = f"(beta*I/{mixing} + eps)", about(0.01)
    rows.append(f"S -> {entry} @ {force}*S")
    if extra == "vaccine":
        rates["nu"], counts["leak"] = about(0.1), about(0.2)
        rows += ["S -> V @ nu*S", f"V -> {entry} @ leak*{force}*V"]
    elif "strain" in extra:
        rates["beta2"], rates["gamma2"] = about(2), about(1)
        rows += [f"S -> J @ beta2*S*J/{mixing}", f"J -> {recovered} @ gamma2*J"]
        infected.append("J")
        if extra == "strain":
            initial |= {"S": f"{initial['S']} - 2", "J": 2}
    elif extra == "vector":
        rates |= {"bite": about(1), "g": about(1)}
        counts["M"] = draw.choice([N // 2, 40 * N])
        states += ["U", "W"]
        infected.append("W")
        initial["U"] = "M"
        rows += [f"S -> {entry} @ bite*S*W/M", "U -> W @ bite*U*I/N", "W -> U @ g*W"]
    elif extra == "treatment":
        rates["r"], counts["K"] = about(0.5), about(N / 30)
        rows.append(f"I -> {recovered} @ {draw.choice(['r*I/(1 + I/K)', 'r*min(I, K)'])}")
    births = draw.choice(["", "mu*N", "Lambda", "Lambda", "logistic"])
    if births:
        rates["mu"] = about(0.05)
        if births == "Lambda":
            rates["Lambda"] = about(0.05 * N)
        elif births == "logistic":
            rates["b"], everyone = about(0.5), " + ".join(people)
            births = f"b*({everyone})/(1 + 9*({everyone})/N)"
        rows += [f"-> S @ {births}", *(f"{x} -> @ mu*{x}" for x in people)]
    needs_initial = not births or extra in ("vector", "absent strain")
    return {
        "states": states,
        "infected": infected,
        "size": "N",
        "transitions": _transitions(rows),
        "parameters": counts | rates,
        "initial": initial if needs_initial or draw.random() < 0.5 else None,
        "per_time": list(rates),
    }


def model_of(keys):
    return fadeout.Model(**{key: value for key, value in keys.items() if key != "per_time"})


def shuffled(keys, draw):
    lists = ("states", "infected", "transitions")
    return keys | {key: draw.sample(keys[key], len(keys[key])) for key in lists}


def replaced(thing, words):
    """`thing` with whole words replaced in every string of it."""
    if isinstance(thing, str):
        return re.sub(r"[A-Za-z]\w*", lambda word: words.get(word[0], word[0]), thing)
    if isinstance(thing, dict):
        return {replaced(key, words): replaced(value, words) for key, value in thing.items()}
    return [replaced(item, words) for item in thing] if isinstance(thing, list) else thing


def new_names(keys, draw):
    """Names that sort in another order, and that mean something to Python or SymPy."""
    names = [*keys["states"], *keys["parameters"]]
    pool = ["E", "I", "N", "O", "Q", "pi", "lambda", "zeta", *(f"x{k}" for k in range(len(names)))]
    return dict(zip(names, draw.sample(pool, len(names)), strict=True))


def with_a_row_split(keys, draw):
    rows = list(keys["transitions"])
    row = rows.pop(draw.randrange(len(rows)))
    parts = [row | {"rate": f"{share}*({row['rate']})"} for share in (0.3, 0.7)]
    return keys | {"transitions": [parts[0], *rows, parts[1]]}


def with_a_number_put_in(keys, draw):
    parameters = dict(keys["parameters"])
    name = draw.choice(sorted(parameters))
    words = {name: f"({parameters.pop(name)})"}
    return keys | {
        "parameters": parameters,
        "size": None if name == keys["size"] else keys["size"],
        "transitions": replaced(keys["transitions"], words),
        "initial": replaced(keys["initial"], words),
    }


def in_another_unit_of_time(keys, factor):
    faster = {name: f"{keys['parameters'][name]}*{factor}" for name in keys["per_time"]}
    return keys | {"parameters": keys["parameters"] | faster}


def with_values(keys, values):
    return keys | {"parameters": keys["parameters"] | values}


def with_predators(keys, seed):
    """They live on the susceptibles and take the infected too. They may persist or not, and may
    start at 0."""
    draw, parameters = random.Random(seed), keys["parameters"]
    if "mu" not in parameters:
        return keys
    rows = ["S -> @ take*S*P/N", "I -> @ take*I*P/N", "-> P @ gain*S*P/N", "P -> @ starve*P"]
    rates = {"take": 0.5, "gain": 0.3, "starve": draw.choice([0.04, 0.17, 0.9])}
    initial = keys["initial"] or {"S": "N - 3", "I": 3}
    return keys | {
        "states": [*keys["states"], "P"],
        "transitions": keys["transitions"] + _transitions(rows),
        "parameters": parameters | rates | {"P0": draw.choice([0, 20, 20])},
        "initial": initial | {"P": "P0"},
        "per_time": [*keys["per_time"], *rates],
    }


def _transitions(rows):
    return [dict(zip(("jump", "rate"), row.split(" @ "), strict=True)) for row in rows]


def _expression(text):
    names = {name: sympy.Symbol(name) for name in re.findall(r"\w+", text) if name[0].isalpha()}
    return sympy.parse_expr(text, names | {"min": sympy.Min})


def without(keys, name):
    """The model with every term deleted that has the parameter `name` as a factor."""
    rows = replaced(keys["transitions"], {name: "0"})
    rates = [_expression(row["rate"]) for row in rows]
    return keys | {
        "transitions": [
            row | {"rate": str(rate).replace("Min", "min")}
            for row, rate in zip(rows, rates, strict=True)
            if rate != 0
        ],
        "parameters": {key: value for key, value in keys["parameters"].items() if key != name},
        "initial": replaced(keys["initial"], {name: "0"}),
    }


def _states_in(keys, column):
    words = {word for row in keys["transitions"] for word in re.findall(r"\w+", row[column])}
    return words.intersection(keys["states"])


def uses_every_state(keys):
    return _states_in(keys, "jump") == set(keys["states"])


def has_the_same_counters(keys, other):
    return _states_in(keys, "rate") == _states_in(other, "rate")
