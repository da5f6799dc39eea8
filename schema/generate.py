#!/usr/bin/env python3
"""Writes schema/src/generated/ from buildingSMART's EXPRESS schemas and tables.

usage: generate.py STANDARD_FOLDER [--check]

With --check nothing is written, and the exit status is 1 if a committed table is out of date.
"""

import json
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

RELEASES = {
    "ifc2x3": ("IFC2X3.exp", "Pset_IFC2X3.ifc"),
    "ifc4": ("IFC4_ADD2_TC1.exp", "Pset_IFC4_ADD2.ifc"),
    "ifc4x3": ("IFC4X3_ADD2.exp", "Pset_IFC4X3.ifc"),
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
QUANTITIES = {".Q_WEIGHT.": "MASS", ".Q_NUMBER.": "NUMERIC"}
SECTION = re.compile(r"\b(DERIVE|INVERSE|WHERE|UNIQUE(?=\s+\w+\s*:))\b")
STEP_TOKEN = re.compile(r"'(?:[^']|'')*'|\([^()']*\)|[^,]+")


def literal(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def slice_of(items: Iterable[str]) -> str:
    return "&[" + ", ".join(items) + "]"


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
        return PRIMITIVES.get(word) or self.kind(self.types[word])


def declarations(section: str) -> Iterator[tuple[str, str]]:
    for statement in section.split(";"):
        if found := re.match(r"(?s)\s*(?:SELF\\\w+\.)?(\w+)\s*:\s*(?:OPTIONAL\s+)?(.*)", statement):
            yield found[1], found[2].strip()


def classes(express: Express) -> Iterator[str]:
    names = sorted(express.entities, key=str.upper)
    for name in names:
        head, body = express.entities[name].split(";", 1)
        explicit, *rest = SECTION.split(body)
        sections = dict(zip(rest[::2], rest[1::2], strict=True))
        supertype = re.search(r"SUBTYPE OF\s*\((\w+)", head)
        parent = f"Some({names.index(supertype[1])})" if supertype else "None"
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
        yield (
            f"c({literal(name)}, {literal(name.upper())}, {parent}, {abstract}, "
            f"{attributes}, [{derived}, {inverse}])"
        )


def data_types(express: Express, units: dict[str, str]) -> Iterator[str]:
    for name in sorted(express.types, key=str.upper):
        kind = express.kind(name)
        if kind == "Select":
            continue
        values = re.findall(r"\w+", express.types[name])[2:] if kind == "Enumeration" else []
        unit = units.get(name.upper(), "")
        yield f"t({literal(name.upper())}, {kind}, {literal(unit)}, {literal(' '.join(values))})"


def template_types(template: list[str]) -> str:
    """The data types that a property template allows; empty where it does not say."""
    if template[4].startswith(".Q_"):
        return f"IFC{QUANTITIES.get(template[4], template[4][3:-1])}MEASURE"
    if template[4] in (".P_REFERENCEVALUE.", ".P_COMPLEX.") or len(template) < 12:
        return ""
    if template[4] == ".P_ENUMERATEDVALUE.":
        return "IFCLABEL"
    return " ".join(t.strip("'").upper() for t in template[5:7] if t.startswith("'Ifc"))


def property_sets(path: Path) -> Iterator[str]:
    pattern = r"(?m)^(#\d+)= ?IFC(\w+TEMPLATE)\((.*)\);"
    found = re.findall(pattern, path.read_text(encoding="utf-8"))
    records = {key: STEP_TOKEN.findall(body) for key, _, body in found}
    sets = {records[key][2].strip("'"): records[key] for key, c, _ in found if "SET" in c}
    for name, record in sorted(sets.items()):
        applicable = sorted({c.upper() for c in re.findall(r"Ifc\w+", record[5])})
        members = (records[key] for key in re.findall(r"#\d+", record[6]))
        properties = slice_of(
            f"({literal(member[2][1:-1])}, {literal(template_types(member))})" for member in members
        )
        yield f"p({literal(name)}, {literal(' '.join(applicable))}, {properties})"


def render(standard: Path, release: str) -> str:
    schema, templates = RELEASES[release]
    express = Express.read(standard / "ifc" / schema)
    units = {row[0]: row[6].split(".")[-1] for row in table_rows(standard / "ids/units.md")}
    # The table spells this one differently from the schemas.
    units["IFCSECTIONALAREAINTEGRALMEASURE"] = "SECTIONAREAINTEGRALUNIT"
    mapping = table_rows(standard / "ids/ifc2x3-occurrence-type-mapping-table.md")
    aliases = ("m(" + ", ".join(literal(c.upper()) for c in row[:3]) + ")" for row in mapping)
    tables = {
        "CLASSES: &[Class]": classes(express),
        "DATA_TYPES: &[DataType]": data_types(express, units),
        "PROPERTY_SETS: &[PropertySet]": property_sets(standard / "ifc" / templates),
        "ALIASES: &[Alias]": aliases if release == "ifc2x3" else iter(()),
    }
    text = f"// Generated by schema/generate.py from buildingSMART's {schema}. Do not edit.\n"
    text += "use super::*;\n"
    for declaration, rows in tables.items():
        text += f"\npub static {declaration} = &[\n" + "".join(f"{r},\n" for r in rows) + "];\n"
    return text


def main() -> int:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    stale = False
    for release in RELEASES:
        target = Path(__file__).parent / "src/generated" / f"{release}.rs"
        text = render(Path(sys.argv[1]), release)
        if "--check" not in sys.argv:
            target.write_text(text, encoding="utf-8")
        elif target.read_text(encoding="utf-8") != text:
            print(f"{target} is out of date")
            stale = True
    return int(stale)


if __name__ == "__main__":
    sys.exit(main())
