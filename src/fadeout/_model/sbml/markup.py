"""The XML of an SBML file, without the markup that carries no mathematics.

libSBML rejects a whole document for a fault in a diagram or a note, so it is not shown them.
"""

import re
from typing import Any, NamedTuple
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from fadeout._errors import InputError
from fadeout._model.sbml.mathml import libsbml

MAX_DEPTH = 200

_UNSUPPORTED_PACKAGES = ("comp", "multi", "qual", "spatial", "arrays", "distrib")
_IDLE_PACKAGES = re.compile(
    r"https?://(www\.sbml\.org/sbml/level3/version\d+/(layout|render|groups|fbc)/"
    r"|projects\.eml\.org/bcb/sbml/)"
)
_IDLE_ELEMENTS = {"notes", "annotation", "annotation-xml", "listOfUnitDefinitions", "message"}
_IDLE_ATTRIBUTES = {"metaid", "sboTerm", "units", "outside"} | {
    f"{kind}Units" for kind in ("substance", "time", "volume", "area", "length", "extent")
}


class Document(NamedTuple):
    sbml: Any  # libSBML's document, which owns the model
    unmarked: frozenset[str]  # the reactions that do not say whether they are reversible


def read_document(text: str) -> Document:
    """A valid document of level 2 or 3, with a model and no package that changes its meaning."""
    sbml = libsbml()
    copy = _Copy(text)
    document = sbml.readSBMLFromString("".join(copy.pieces))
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
    return Document(document, frozenset(copy.unmarked))


class _Copy:
    """What matters of an XML text. Each element stays on its line, for libSBML's messages."""

    def __init__(self, text: str) -> None:
        self.pieces = ['<?xml version="1.0" encoding="UTF-8"?>']
        self.unmarked: set[str] = set()
        self.scopes: list[dict[str, str]] = [{}]  # the namespaces of each open element
        self.skipped = 0  # how deep the parser is inside an element that is left out
        self.line = 1
        # The text is already decoded, whatever its declaration says.
        body = re.sub(r"^\s*<\?xml[^>]*\?>", lambda match: "\n" * match[0].count("\n"), text)
        self.parser = expat.ParserCreate()
        self.parser.StartDoctypeDeclHandler = self.doctype
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.characters
        try:
            self.parser.Parse(body, True)
        except expat.ExpatError as error:
            raise InputError(
                f"line {error.lineno}: not valid SBML: the XML is broken "
                f"({expat.ErrorString(error.code)})"
            ) from None

    def doctype(self, *_: object) -> None:
        raise InputError("SBML has no DOCTYPE or entities, and this XML file has")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self.skipped:
            self.skipped += 1
            return
        declared = {
            key.partition(":")[2]: uri
            for key, uri in attributes.items()
            if key.partition(":")[0] == "xmlns"
        }
        scope = self.scopes[-1] | declared
        prefix, _, name = tag.rpartition(":")
        if name in _IDLE_ELEMENTS or _IDLE_PACKAGES.match(scope.get(prefix, "")):
            self.skipped = 1
            return
        self.scopes.append(scope)
        if len(self.scopes) > MAX_DEPTH + 1:
            raise InputError(f"the XML is nested more than {MAX_DEPTH} deep")
        if name == "reaction" and "reversible" not in attributes:
            self.unmarked.add(attributes.get("id", ""))
        kept = "".join(
            f" {key}={quoteattr(value)}"
            for key, value in attributes.items()
            if not _is_idle(key, scope)
        )
        self.write("\n" * (self.parser.CurrentLineNumber - self.line) + f"<{tag}{kept}>")

    def end(self, tag: str) -> None:
        if self.skipped:
            self.skipped -= 1
        else:
            self.scopes.pop()
            self.write(f"</{tag}>")

    def characters(self, text: str) -> None:
        if not self.skipped:
            self.write(escape(text))

    def write(self, text: str) -> None:
        self.pieces.append(text)
        self.line += text.count("\n")


def _is_idle(attribute: str, scope: dict[str, str]) -> bool:
    prefix, _, name = attribute.rpartition(":")
    if prefix == "xmlns":
        return bool(_IDLE_PACKAGES.match(scope[name]))
    if prefix and _IDLE_PACKAGES.match(scope.get(prefix, "")):
        return True
    return name in _IDLE_ATTRIBUTES
