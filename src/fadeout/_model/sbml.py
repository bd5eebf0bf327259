"""Reading SBML levels 2 and 3, by translating them to the keys of a model file.

States are amounts. Every formula passes through the model file's own parser and its limits.
"""

import math
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from fadeout._algebra.evaluate import evaluate
from fadeout._errors import InputError, located, quoted, warn
from fadeout._model.mathml import Translator, libsbml
from fadeout._model.model import Model

MAX_DEPTH = 200

_UNSUPPORTED_PACKAGES = ("comp", "multi", "qual", "spatial", "arrays", "distrib")


def read_sbml(text: str, place: str) -> Model:
    """The model in the text of an SBML file."""
    with located(place):
        document = _parsed(text)
        keys = _Importer(document.getModel()).keys()
    model = Model(**keys, _place=place)
    assert model.initial is not None
    amounts = [float(evaluate(count, model._point)) for count in model.initial.values()]
    if sum(amounts) < 100 and any(abs(amount - round(amount)) > 1e-9 for amount in amounts):
        warn(
            f"{place}: the amounts add up to {sum(amounts):.4g} and are not whole, so they "
            "look like "
            "fractions or concentrations. Means still hold, but variances and simulation "
            "need counts"
        )
    return model


def _parsed(text: str) -> Any:
    sbml = libsbml()
    if re.search("<!(DOCTYPE|ENTITY)", text):
        raise InputError("SBML has no DOCTYPE or entities, and this XML file has")
    depth = 0
    for closing, empty in re.findall(r"<(/?)[^!?<>][^<>]*?(/?)>", text):
        if (depth := depth + (-1 if closing else not empty)) > MAX_DEPTH:
            raise InputError(f"the XML is nested more than {MAX_DEPTH} deep")
    # The text is already decoded, whatever its declaration says.
    body = re.sub(r"^<\?xml[^>]*\?>", "", text.lstrip())
    document = sbml.readSBMLFromString(f'<?xml version="1.0" encoding="UTF-8"?>{body}')
    for error in map(document.getError, range(document.getNumErrors())):
        if error.getSeverity() >= sbml.LIBSBML_SEV_ERROR:
            raise InputError(
                f"line {error.getLine()}: not valid SBML: "
                f"{error.getShortMessage() or error.getMessage().strip()}"
            )
    if document.getModel() is None:
        raise InputError("the XML file has no SBML model")
    if document.getLevel() < 2:
        raise InputError("SBML level 1 is not supported; convert the file to level 2 or 3")
    for package in _UNSUPPORTED_PACKAGES:
        if document.isPackageEnabled(package):
            raise InputError(f'the SBML package "{package}" is not supported')
    return document


def _number(value: float, what: str) -> int | float:
    if not math.isfinite(value):
        raise InputError(f"{what} has no value")
    return int(value) if value == int(value) and abs(value) < 2**53 else value


class _Importer:
    def __init__(self, model: Any) -> None:
        self.model = model
        self.refuse_what_is_not_a_chain()
        self.taken: set[str] = set()
        things = [*model.species, *model.compartments, *model.parameters, *model.reactions]
        self.names = {thing.id: self.fresh(thing.id) for thing in things}
        self.rules = {rule.variable: rule.math for rule in model.rules}
        self.starts = {start.symbol: start.math for start in model.initial_assignments}
        self.parameters: dict[str, Any] = {}
        self.definitions: dict[str, str] = {}
        self.initial: dict[str, Any] = {}
        self.states = [
            s
            for s in model.species
            if not (s.boundary_condition or s.constant or s.id in self.rules)
        ]
        self.functions = {function.id: function for function in model.function_definitions}

    def refuse_what_is_not_a_chain(self) -> None:
        model = self.model
        for event in model.events:
            raise InputError(
                f"SBML events are not supported, and the model has the event {quoted(event.id)}"
            )
        for rule in model.rules:
            if not rule.isAssignment():
                kind = "rate rules" if rule.isRate() else "algebraic rules"
                raise InputError(
                    f"SBML {kind} are not supported, and the model has one"
                    + f" for {quoted(rule.variable)}" * rule.isRate()
                )
        if model.isSetConversionFactor() or any(s.isSetConversionFactor() for s in model.species):
            raise InputError("SBML conversion factors are not supported")
        for reaction in model.reactions:
            if reaction.isSetFast() and reaction.fast:
                raise InputError(
                    f"fast reactions are not supported, and {quoted(reaction.id)} is one"
                )
            if not reaction.isSetKineticLaw() or not reaction.getKineticLaw().isSetMath():
                raise InputError(f"the reaction {quoted(reaction.id)} has no kinetic law")

    def fresh(self, wanted: str) -> str:
        name = wanted if wanted[:1].isalpha() else f"x{wanted}"
        while name in self.taken:
            name += "_"
        self.taken.add(name)
        return name

    def is_concentration(self, species: Any) -> bool:
        compartment = self.model.getCompartment(species.compartment)
        if compartment is None:
            raise InputError(f"the species {quoted(species.id)} is in an unknown compartment")
        return (
            not species.has_only_substance_units and compartment.getSpatialDimensionsAsDouble() != 0
        )

    def size_of(self, species: Any) -> str:
        return self.names[species.compartment]

    def meaning(self, identifier: str) -> str:
        """What an identifier stands for in a formula."""
        if identifier not in self.names:
            raise InputError(f"unknown identifier {quoted(identifier)}")
        if reaction := self.model.getReaction(identifier):
            raise InputError(
                f"a formula uses the rate of the reaction {quoted(reaction.id)}, which is not "
                "supported"
            )
        species = self.model.getSpecies(identifier)
        if species and self.is_concentration(species):
            return f"({self.names[identifier]}/{self.size_of(species)})"
        return self.names[identifier]

    def at_start(self, identifier: str, trail: tuple[str, ...] = ()) -> str:
        """What an identifier stands for at time 0, in the parameters alone."""
        if identifier in trail or len(trail) > 20:
            raise InputError(f"the initial value of {quoted(identifier)} depends on itself")
        formula, species = (
            self.rules.get(identifier) or self.starts.get(identifier),
            self.model.getSpecies(identifier),
        )
        if formula and (identifier in self.rules or any(identifier == s.id for s in self.states)):
            meaning = partial(self.at_start, trail=(*trail, identifier))
            return f"({Translator(self.functions, meaning).text(formula)})"
        if species and any(species.id == state.id for state in self.states):
            return (
                f"({self.amount(species)})"
                + f"/{self.size_of(species)}" * self.is_concentration(species)
            )
        return self.meaning(identifier)

    def amount(self, species: Any) -> Any:
        """A species' amount at time 0."""
        size = f"*{self.size_of(species)}"
        if species.id in self.starts:
            value = Translator(
                self.functions, lambda i: f"({self.at_start(i, (species.id,))})"
            ).text(self.starts[species.id])
            return f"({value}){size}" if self.is_concentration(species) else value
        if species.isSetInitialAmount():
            return _number(species.initial_amount, f"the species {quoted(species.id)}")
        share = species.initial_concentration if species.isSetInitialConcentration() else math.nan
        return f"{_number(share, f'the species {quoted(species.id)}')}{size}"

    def constant(self, name: str, value: Any) -> None:
        """A number is a parameter, unless it is negative; a formula is a definition."""
        if isinstance(value, str):
            self.definitions[name] = value
        elif value < 0:
            self.definitions[name] = f"-{(size := self.fresh(f'minus_{name}'))}"
            self.parameters[size] = -value
        else:
            self.parameters[name] = value

    def declare(self, thing: Any) -> None:
        name, species = self.names[thing.id], self.model.getSpecies(thing.id)
        if thing.id in self.rules:
            value = Translator(self.functions, self.meaning).text(self.rules[thing.id])
            concentration = species and self.is_concentration(species)
            self.definitions[name] = (
                f"({value})*{self.size_of(species)}" if concentration else value
            )
        elif species and any(species.id == state.id for state in self.states):
            self.initial[name] = self.amount(species)
        elif species:
            self.constant(name, self.amount(species))
        elif thing.id in self.starts:
            self.constant(
                name,
                Translator(self.functions, lambda i: f"({self.at_start(i)})").text(
                    self.starts[thing.id]
                ),
            )
        elif self.model.getCompartment(thing.id):
            # Models in counts often leave the size out.
            self.constant(name, _number(thing.size, name) if thing.isSetSize() else 1)
        else:
            self.constant(name, _number(thing.value if thing.isSetValue() else math.nan, "it"))

    def side(self, references: Any) -> dict[str, int]:
        counts: dict[str, int] = {}
        for reference in references:
            number = reference.stoichiometry
            varies = reference.isSetStoichiometryMath() or reference.id in (
                *self.rules,
                *self.starts,
            )
            if varies or not (0 <= number < math.inf and number == int(number)):
                raise InputError(
                    f"the stoichiometry of {quoted(reference.species)} must be a constant "
                    "whole number"
                )
            if not self.model.getSpecies(reference.species):
                raise InputError(f"unknown species {quoted(reference.species)}")
            if (name := self.names[reference.species]) in self.initial and number:
                counts[name] = counts.get(name, 0) + int(number)
        return counts

    def rows(self, reaction: Any) -> Iterator[dict[str, Any]]:
        law, local = reaction.getKineticLaw(), {}
        for parameter in law.local_parameters if law.getLevel() > 2 else law.parameters:
            local[parameter.id] = self.fresh(f"{reaction.id}_{parameter.id}")
            value = parameter.value if parameter.isSetValue() else math.nan
            self.constant(
                local[parameter.id], _number(value, f"the parameter {quoted(parameter.id)}")
            )
        translator = Translator(self.functions, lambda i: local.get(i) or self.meaning(i))
        sides = [self.side(reaction.reactants), self.side(reaction.products)]
        left, right = (
            " + ".join(f"{n} {name}".removeprefix("1 ") for name, n in s.items()) for s in sides
        )
        # A net rate hides the noise of two opposite jumps.
        forward, backward = (
            translator.directions(law.math)
            if reaction.reversible
            else (translator.text(law.math), None)
        )
        if sides[0] != sides[1]:
            yield {"jump": f"{left} -> {right}".strip(), "rate": forward, "event": reaction.id}
            if backward:
                yield {
                    "jump": f"{right} -> {left}".strip(),
                    "rate": backward,
                    "event": f"{reaction.id} reversed",
                }

    def keys(self) -> dict[str, Any]:
        model, transitions = self.model, list[dict[str, Any]]()
        for thing in (*model.compartments, *model.parameters, *model.species):
            with located(f"{thing.getElementName()} {quoted(thing.id)}"):
                self.declare(thing)
        for reaction in model.reactions:
            with located(f"reaction {quoted(reaction.id)}"):
                transitions += self.rows(reaction)
        if not transitions:
            raise InputError("the SBML model has no reaction that changes a species")
        keys = {
            "name": model.name or model.id or None,
            "states": list(self.initial),
            "transitions": transitions,
        }
        keys |= {
            "parameters": self.parameters,
            "definitions": self.definitions,
            "initial": self.initial,
        }
        return self.with_observables(keys)

    def with_observables(self, keys: dict[str, Any]) -> dict[str, Any]:
        """A species that a rule makes a linear combination of states is an observable."""
        draft = Model(**keys, _place="its formulas")
        states, observables = draft._state_symbols, {}
        for name in (self.names[s.id] for s in self.model.species if s.id in self.rules):
            expr = draft.definitions[name]
            if expr.has(*states) and not any(expr.diff(state).has(*states) for state in states):
                observables[name] = self.definitions.pop(name)
        return keys | {"observables": observables}
