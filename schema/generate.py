#!/usr/bin/env python3
"""Writes schema/src/generated/ from buildingSMART's EXPRESS schemas and tables.

usage: generate.py STANDARD_FOLDER [--check]

With --check nothing is written, and the exit status is 1 if a committed table is out of date.
"""

import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, combinations, pairwise, product
from pathlib import Path

from agreements import render_agreements
from programs import Schema
from rust import literal, slice_of
from templates import property_sets

RELEASES = {
    "ifc2x3": ("IFC2X3.exp", "Pset_IFC2X3.ifc"),
    "ifc4": ("IFC4_ADD2_TC1.exp", "Pset_IFC4_ADD2.ifc"),
    "ifc4x3": ("IFC4X3_ADD2.exp", "Pset_IFC4X3.ifc"),
}
# Oldest first, each with the neighbour that it is written as a difference from.
DRAFTS = {
    "IFC4X1": "ifc4",
    "IFC4X2": "IFC4X1",
    "IFC4X3_RC1": "IFC4X3_RC2",
    "IFC4X3_RC2": "IFC4X3_RC3",
    "IFC4X3_RC3": "IFC4X3_RC4",
    "IFC4X3_RC4": "IFC4X3",
    "IFC4X3": "IFC4X3_TC1",
    "IFC4X3_TC1": "IFC4X3_ADD1",
    "IFC4X3_ADD1": "ifc4x3",
}
PRIMITIVES = {
    "STRING": "Text",
    "REAL": "Real",
    "NUMBER": "Number",
    "INTEGER": "Integer",
    "BOOLEAN": "Boolean",
    "LOGICAL": "Logical",
    "BINARY": "Text",
    "ENUMERATION": "Enumeration",
    "SELECT": "Select",
    "LIST": "List",
    "SET": "List",
    "ARRAY": "List",
    "BAG": "List",
}
TEMPORAL = {"IfcDate", "IfcDateTime", "IfcTime", "IfcDuration"}
SECTION = re.compile(r"\b(DERIVE|INVERSE|WHERE|UNIQUE(?=\s+\w+\s*:))\b")


def table_rows(path: Path) -> Iterator[list[str]]:
    """The rows of a Markdown table whose first cell is an IFC name."""
    for line in path.read_text(encoding="utf-8").splitlines():
        cells = [cell.strip() for cell in line.strip("|").split("|")]
        if line.startswith("|") and re.fullmatch(r"(?i)ifc\w+", cells[0]):
            yield cells


@dataclass
class Express:
    types: dict[str, str]
    entities: dict[str, str]

    @staticmethod
    def read(path: Path) -> "Express":
        text = re.sub(r"(?s)\(\*.*?\*\)", "", path.read_text(encoding="latin-1"))
        return Express(
            dict(re.findall(r"(?ms)^TYPE (\w+)\s*=\s*(.*?);", text)),
            dict(re.findall(r"(?ms)^ENTITY (\w+)(.*?)END_ENTITY", text)),
        )

    def kind(self, declared: str) -> str:
        word = re.split(r"\W", declared.strip())[0]
        if word in TEMPORAL:
            return word.removeprefix("Ifc")
        if word in self.entities:
            return "Entity"
        if word in self.types and self.values(word):
            return "Enumeration"
        return PRIMITIVES.get(word) or self.kind(self.types[word])

    def values(self, name: str) -> list[str]:
        """Those of an enumeration, or of a select among enumerations only."""
        form, *words = re.findall(r"\w+", self.types.get(name, "ENTITY"))
        if form == "ENUMERATION":
            return words[1:]
        members = [self.values(member) for member in words] if form == "SELECT" else []
        return list(dict.fromkeys(chain(*members))) if all(members) else []

    def predefined_types(self, name: str) -> list[str]:
        attributes = self.attributes(name) if name in self.entities else []
        return [v for own in attributes if own.name == "PredefinedType" for v in self.values(own.declared)]

    def parent(self, name: str) -> str | None:
        supertype = re.search(r"SUBTYPE OF\s*\((\w+)", self.entities[name].split(";")[0])
        return supertype[1] if supertype else None

    def attributes(self, name: str) -> list["Attribute"]:
        """The explicit attributes, in the order of a STEP record."""
        parent = self.parent(name)
        explicit = SECTION.split(self.entities[name].split(";", 1)[1])[0]
        own = [Attribute(name, *declaration) for declaration in declarations(explicit)]
        return (self.attributes(parent) if parent else []) + own


@dataclass
class Attribute:
    owner: str
    name: str
    declared: str


def express_file(standard: Path, release: str) -> Path:
    return standard / "ifc" / (RELEASES[release][0] if release in RELEASES else f"drafts/{release}.exp")


def schema(standard: Path, release: str) -> Express:
    return Express.read(express_file(standard, release))


def declarations(section: str) -> Iterator[tuple[str, str]]:
    for statement in section.split(";"):
        if found := re.match(r"(?s)\s*(?:SELF\\\w+\.)?(\w+)\s*:\s*(?:OPTIONAL\s+)?(.*)", statement):
            yield found[1], found[2].strip()


def class_row(express: Express, name: str, parent: str) -> str:
    head, body = express.entities[name].split(";", 1)
    explicit, *rest = SECTION.split(body)
    sections = dict(zip(rest[::2], rest[1::2], strict=True))
    attributes = slice_of(
        f"a({literal(attribute)}, {express.kind(declared)}, "
        f"{literal(declared.upper() if declared in express.types else '')})"
        for attribute, declared in declarations(explicit)
    )
    derived, inverse = (
        literal(" ".join(n for n, _ in declarations(sections.get(section, ""))))
        for section in ("DERIVE", "INVERSE")
    )
    abstract = str("ABSTRACT" in head).lower()
    return (
        f"c({literal(name)}, {literal(name.upper())}, {parent}, {abstract}, "
        f"{attributes}, [{derived}, {inverse}])"
    )


def classes(express: Express) -> Iterator[str]:
    names = sorted(express.entities, key=str.upper)
    for name in names:
        parent = express.parent(name)
        yield class_row(express, name, f"Some({names.index(parent)})" if parent else "None")


def draft_classes(express: Express) -> dict[str, str]:
    """Rows that name their parent, since its position differs from draft to draft."""
    return {
        name.upper(): f"d({class_row(express, name, 'None')}, "
        f"{literal((express.parent(name) or '').upper())})"
        for name in sorted(express.entities, key=str.upper)
    }


def unit_types(standard: Path) -> dict[str, str]:
    units = {row[0]: row[6].split(".")[-1] for row in table_rows(standard / "ids/units.md")}
    # The table spells this one differently from the schemas.
    return units | {"IFCSECTIONALAREAINTEGRALMEASURE": "SECTIONAREAINTEGRALUNIT"}


def data_types(express: Express, units: dict[str, str]) -> dict[str, str]:
    rows = {}
    for name in sorted(express.types, key=str.upper):
        upper, kind, values = name.upper(), express.kind(name), " ".join(express.values(name))
        if kind != "Select":
            unit = units.get(upper, "")
            rows[upper] = f"t({literal(upper)}, {kind}, {literal(unit)}, {literal(values)})"
    return rows


def changes(base: dict[str, str], draft: dict[str, str]) -> str:
    removed = " ".join(name for name in base if name not in draft)
    rows = "".join(f"{row},\n" for name, row in draft.items() if base.get(name) != row)
    return f"TableChanges {{ removed: {literal(removed)}, written: &[\n{rows}] }}"


def renames(history: list[Express]) -> Iterator[str]:
    """Attributes that kept their class, position and type under a new name.

    Where the type changed too, so did the meaning: IfcKerb's Mountable is no PredefinedType.
    """
    for earlier, later in combinations(history, 2):
        for name in earlier.entities.keys() & later.entities.keys():
            before, after = earlier.attributes(name), later.attributes(name)
            shared = {old.name for old in before} & {new.name for new in after}
            for old, new in zip(before, after, strict=False):
                if old.declared == new.declared and shared.isdisjoint((old.name, new.name)):
                    yield f"r({literal(old.owner.upper())}, {literal(old.name)}, {literal(new.name)})"


def are_alike(first: str, second: str) -> bool:
    """Whether two class names differ only in the endings of words, or by one word that is added."""
    shorter, longer = sorted(
        ([word[:4] for word in re.findall(r"\d*[A-Z][a-z]*", name)] for name in (first, second)), key=len
    )
    return shorter == longer or any(shorter == longer[:at] + longer[at + 1 :] for at in range(len(longer)))


def class_renames(history: list[Express]) -> Iterator[tuple[str, str]]:
    """Classes that came with the parent and the attributes of an earlier class, and with nearly its name.

    The name counts because many classes have no attribute of their own: IfcCivilElement is no
    IfcElectricalElement. Where the earlier class stayed, the later must have taken over its predefined
    types: IfcRampType is no IfcRampFlightType.
    """
    for earlier, later in pairwise(history):
        for old, new in product(earlier.entities, later.entities.keys() - earlier.entities.keys()):
            if earlier.parent(old) == later.parent(new) and are_alike(old, new):
                before = [own.name for own in earlier.attributes(old)]
                after = [own.name for own in later.attributes(new)]
                types = set(earlier.predefined_types(old))
                takes_over = bool(types) and types <= set(later.predefined_types(new))
                if before == after and (old not in later.entities or takes_over):
                    yield old, new


def render_class_renames(standard: Path) -> str:
    history = [schema(standard, name) for name in ["ifc2x3", "ifc4", *DRAFTS, "ifc4x3"]]
    pairs = sorted(class_renames(history))
    rows = "".join(f"[{literal(old.upper())}, {literal(new.upper())}],\n" for old, new in pairs)
    text = "// Generated by schema/generate.py from buildingSMART's schemas. Do not edit.\n"
    return f"{text}\npub static CLASS_RENAMES: &[[&str; 2]] = &[\n{rows}];\n"


def render(standard: Path, release: str) -> str:
    source, templates = RELEASES[release]
    express = schema(standard, release)
    mapping = table_rows(standard / "ids/ifc2x3-occurrence-type-mapping-table.md")
    aliases = ("m(" + ", ".join(literal(c.upper()) for c in row[:3]) + ")" for row in mapping)
    tables: dict[str, Iterable[str]] = {
        "CLASSES: &[Class]": classes(express),
        "DATA_TYPES: &[DataType]": data_types(express, unit_types(standard)).values(),
        "PROPERTY_SETS: &[PropertySet]": property_sets(
            standard / "ifc" / templates, express.predefined_types
        ),
    }
    if release == "ifc2x3":
        tables["ALIASES: &[Alias]"] = aliases
    text = f"// Generated by schema/generate.py from buildingSMART's {source}. Do not edit.\n"
    text += "use super::*;\n"
    for declaration, rows in tables.items():
        text += f"\npub static {declaration} = &[\n" + "".join(f"{r},\n" for r in rows) + "];\n"
    return text


def render_drafts(standard: Path) -> str:
    units = unit_types(standard)
    schemas = {name: schema(standard, name) for name in [*DRAFTS, "ifc4", "ifc4x3"]}
    text = "// Generated by schema/generate.py from buildingSMART's draft schemas. Do not edit.\n"
    text += "use super::*;\n"
    for name, base in DRAFTS.items():
        old, new = schemas[base], schemas[name]
        variant = "Ifc4x3Initial" if base == "IFC4X3" else "".join(map(str.capitalize, base.split("_")))
        text += (
            f"\npub static {name}: DraftDifference = DraftDifference {{\nbase: Release::{variant},\n"
            f"classes: {changes(draft_classes(old), draft_classes(new))},\n"
            f"data_types: {changes(data_types(old, units), data_types(new, units))},\n}};\n"
        )
    renamed = sorted(set(renames([schemas[name] for name in [*DRAFTS, "ifc4x3"]])))
    rows = "".join(f"{row},\n" for row in renamed)
    return f"{text}\npub static RENAMES: &[Rename] = &[\n{rows}];\n"


def render_programs(standard: Path) -> dict[str, str]:
    """A draft has only the lines that differ from its neighbour's, and `gone` for those that it lacks."""
    compiled = {name: Schema(express_file(standard, name)).lines() for name in [*RELEASES, *DRAFTS]}
    files = {}
    for name, lines in compiled.items():
        base = compiled[DRAFTS[name]] if name in DRAFTS else {}
        own = [f"gone {declared}" for declared in base if declared not in lines]
        own += [line for declared, line in lines.items() if base.get(declared) != line]
        notice = "# Compiled by schema/generate.py from buildingSMART's schema. Do not edit."
        files[f"programs/{name.lower()}{'-draft' * (name in DRAFTS)}.txt"] = "\n".join([notice, *own, ""])
    return files


def main() -> int:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    stale = False
    standard = Path(sys.argv[1])
    texts = {f"{release}.rs": render(standard, release) for release in RELEASES}
    texts |= {
        "drafts.rs": render_drafts(standard),
        "class_renames.rs": render_class_renames(standard),
        "agreements.rs": render_agreements(standard / "validation"),
    }
    for name, text in (texts | render_programs(standard)).items():
        target = Path(__file__).parent / "src/generated" / name
        if "--check" not in sys.argv:
            target.write_text(text, encoding="utf-8")
        elif target.read_text(encoding="utf-8") != text:
            print(f"{target} is out of date")
            stale = True
    return int(stale)


if __name__ == "__main__":
    sys.exit(main())
