"""What an SBML file must satisfy before its model is read."""

import re
from typing import Any
from xml.parsers import expat

import libsbml

from ..base.errors import ZikaError
from ..readers.tables import decode
from .mathml import NAMESPACE

MAX_DEPTH = 100


def checked_text(data: bytes, name: str) -> str:
    """The file as text, once it is known to be XML that libsbml can safely be given."""
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']((?!utf)[\w-]+)", data, re.IGNORECASE)
    text = decode(data, name, declared[1].decode() if declared else None)[0]
    # Lines keep their numbers, and libsbml gets the declaration that it insists on.
    text = '<?xml version="1.0" encoding="UTF-8"?>' + re.sub(r"^(\s*)<\?xml[^>]*\?>", r"\1", text)
    depth = 0

    def enter(*_: Any) -> None:
        nonlocal depth
        if (depth := depth + 1) > MAX_DEPTH:
            raise ZikaError(f"{name} nests elements over {MAX_DEPTH} deep, which is the limit.")

    def leave(*_: Any) -> None:
        nonlocal depth
        depth -= 1

    def doctype(*_: Any) -> None:
        raise ZikaError(f"{name} has a DOCTYPE, which SBML does not use. Remove it.")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise ZikaError(
            f"{name} is not well-formed XML ({error}). Export it again as SBML."
        ) from None
    return text


def refuse_unsupported(document: Any) -> None:
    for error in map(document.getError, range(document.getNumErrors())):
        if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR:
            raise ZikaError(f"line {error.getLine()} is not valid SBML: {error.getShortMessage()}.")
    if (sbml := document.getModel()) is None:
        raise ZikaError("it holds no SBML model. Export it again as SBML.")
    packages = [document.getPlugin(i) for i in range(document.getNumPlugins())]
    names = [plugin.getPackageName() for plugin in packages if document.getLevel() == 3]
    found = [f"the event {event.getId() or event.getName()!r}" for event in sbml.getListOfEvents()]
    found += ["an algebraic rule" for rule in sbml.getListOfRules() if rule.isAlgebraic()]
    found += [
        f"the fast reaction {r.getId()!r}"
        for r in sbml.getListOfReactions()
        if r.isSetFast() and r.getFast()
    ]
    found += [
        f"the package {name!r}"
        for name in names
        if name != "l3v2extendedmath" and document.getPackageRequired(name)
    ]
    if found:
        raise ZikaError(
            f"it has {', '.join(found[:5])}, and only ordinary differential equations can be read. "
            "Remove that; a change at a set time can be a piecewise rate."
        )


def annotation_of(element: Any) -> dict[str, str]:
    """The attributes of the annotation that `write_sbml` leaves."""
    annotation = element.getAnnotation()
    for node in map(annotation.getChild, range(annotation.getNumChildren())) if annotation else ():
        if node.getURI() == NAMESPACE:
            return {
                node.getAttrName(i): node.getAttrValue(i) for i in range(node.getAttributesLength())
            }
    return {}
