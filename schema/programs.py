"""Compiles an EXPRESS schema to the lines that schema/src/program/ loads and explains."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from express import AGGREGATES, Declaration, Member, Node, Parser

CONSTANTS = {"?": "?", "TRUE": "true", "FALSE": "false", "UNKNOWN": "unknown", "SELF": "self"}
BUILT_IN = {
    "ABS": "abs",
    "BLENGTH": "bits",
    "EXISTS": "exists",
    "HIINDEX": "high",
    "LOINDEX": "low",
    "NVL": "else",
    "SIZEOF": "size",
    "SQRT": "sqrt",
}
SIMPLE_TYPES = {"INTEGER", "REAL", "NUMBER", "BOOLEAN", "LOGICAL"}
OPERATORS = {":=:": "same", ":<>:": "not same", "<>": "not ="}
# A slip in IFC4 and its drafts that buildingSMART's validation service waives.
MISSPELT_CLASSES = {"IFCTRANFORMERTYPE": "IFCTRANSFORMERTYPE"}


class Unsound(Exception):
    """The schema names something that it does not declare, or has a form that is not compiled."""


def counted(items: Iterable[str]) -> str:
    listed = list(items)
    return " ".join([str(len(listed)), *listed])


def is_call(node: Node, name: str) -> bool:
    return node.kind == "call" and node.text.upper() == name


def constant_text(node: Node) -> str:
    if node.kind == "binary" and node.text == "+":
        return "".join(map(constant_text, node.parts))
    if node.kind != "string":
        raise Unsound(node)
    return node.text


class Schema:
    def __init__(self, path: Path) -> None:
        self.declarations = Parser(path).declarations()
        self.by_name = {found.name.upper(): found for found in self.declarations}
        entities = [found for found in self.declarations if found.kind == "ENTITY"]
        self.attributes = {name.upper(): name for found in entities for name in self.members(found)}
        enumerations = [found.body for found in self.declarations if found.body.kind == "ENUMERATION"]
        self.symbols = {value.text.upper() for found in enumerations for value in found.parts}

    def find(self, name: str, *kinds: str) -> Declaration:
        found = self.by_name.get(name.upper())
        if found is None or found.kind not in kinds:
            raise Unsound(name)
        return found

    def ancestry(self, entity: Declaration) -> list[Declaration]:
        return [*(self.ancestry(self.find(entity.parent, "ENTITY")) if entity.parent else []), entity]

    def members(self, entity: Declaration, sections: str = "EXPLICIT DERIVE INVERSE") -> list[str]:
        return [m.name for own in self.ancestry(entity) for section in sections.split() for m in own[section]]

    def attribute(self, name: str) -> str:
        if name.upper() not in self.attributes:
            raise Unsound(name)
        return self.attributes[name.upper()]

    def role(self, entity: str, attribute: str) -> str:
        """A class, and the position of one of its explicit attributes."""
        found = self.find(entity, "ENTITY")
        names = [name.upper() for name in self.members(found, "EXPLICIT")]
        if attribute.upper() not in names:
            raise Unsound(attribute)
        return f"{found.name} {names.index(attribute.upper())}"

    def type(self, node: Node) -> str:
        if node.kind in AGGREGATES:
            low, high, of = node.parts
            if node.kind == "ARRAY":
                return f"list {(size := int(high.text) - int(low.text) + 1)} {size} {self.type(of)}"
            kind = "set" if node.kind == "SET" else "distinct" if node.text else "list"
            return f"{kind} {low.text} {high.text} {self.type(of)}"
        if node.kind == "ENUMERATION":
            return f"enumeration {counted(value.text.upper() for value in node.parts)}"
        if node.kind == "SELECT":
            return f"select {counted(map(self.type, node.parts))}"
        if node.kind in ("STRING", "BINARY"):
            width = node.parts[0].text if node.parts else "?"
            return f"{node.kind.lower()} {width if node.text else 0} {width}"
        return (
            node.text.lower()
            if node.text.upper() in SIMPLE_TYPES
            else self.find(node.text, "TYPE", "ENTITY").name
        )

    def lines(self) -> dict[str, str]:
        """By the name of each declaration."""
        writers = {"TYPE": self.defined, "ENTITY": self.entity, "FUNCTION": self.function, "RULE": self.rule}
        return {d.name: f"{d.kind.lower()} {d.name} {writers[d.kind](d)}" for d in self.declarations}

    def labelled(self, declared: Declaration, section: str) -> str:
        return counted(
            f"{self.label(m, section)} {Code(self, declared).of_value(m)}" for m in declared[section]
        )

    def label(self, member: Member, section: str) -> str:
        return member.name if section == "WHERE" else self.attribute(member.name)

    def defined(self, declared: Declaration) -> str:
        return f"{self.type(declared.body)} {self.labelled(declared, 'WHERE')}"

    def entity(self, declared: Declaration) -> str:
        def explicit(member: Member) -> str:
            return f"{self.attribute(member.name)} {int(member.is_optional)} {self.type(member.type)}"

        def inverse(member: Member) -> str:
            assert member.value
            *bounds, of = member.type.parts or [member.type]
            form = " ".join(["many", *(bound.text for bound in bounds)]) if bounds else "one"
            return f"{self.attribute(member.name)} {form} {self.role(of.text, member.value.text)}"

        def unique(member: Member) -> str:
            assert member.value
            roles = (self.role(declared.name, part.text).split()[1] for part in member.value.parts)
            return f"{member.name} {counted(roles)}"

        lists = [
            map(explicit, declared["EXPLICIT"]),
            map(inverse, declared["INVERSE"]),
            map(unique, declared["UNIQUE"]),
        ]
        return " ".join(
            [*map(counted, lists), self.labelled(declared, "DERIVE"), self.labelled(declared, "WHERE")]
        )

    def function(self, declared: Declaration) -> str:
        return Code(self, declared).of_algorithm(declared.body)

    def rule(self, declared: Declaration) -> str:
        def of(member: Member) -> str:
            assert member.value
            body = Node("block", parts=[declared.body, Node("return", parts=[member.value])])
            return f"{member.name} {Code(self, declared).of_algorithm(body)}"

        return f"{self.find(declared.parent or '', 'ENTITY').name} {counted(map(of, declared['WHERE']))}"


class Code:
    """One rule, derived attribute or function."""

    def __init__(self, schema: Schema, within: Declaration) -> None:
        self.schema, self.within = schema, within
        self.variables = [*within["PARAMETER"], *within["LOCAL"]]
        self.slots = len(self.variables)

    def of_value(self, member: Member) -> str:
        assert member.value
        return self.of_algorithm(Node("return", parts=[member.value]))

    def of_algorithm(self, body: Node) -> str:
        initial = [
            Node("assign", parts=[Node("name", local.name), local.value])
            for local in self.within["LOCAL"]
            if local.value
        ]
        block = self.block(Node("block", parts=[*initial, body]))
        return f"{self.slots} {block}"

    @contextmanager
    def variable(self, name: str) -> Iterator[int]:
        self.variables.append(Member(name, Node("none")))
        self.slots = max(self.slots, len(self.variables))
        yield len(self.variables) - 1
        self.variables.pop()

    def slot(self, name: str) -> int | None:
        slots = [slot for slot, known in enumerate(self.variables) if known.name.upper() == name.upper()]
        return slots[-1] if slots else None

    def block(self, node: Node) -> str:
        def flat(node: Node) -> list[Node]:
            return [own for part in node.parts for own in flat(part)] if node.kind == "block" else [node]

        return counted(map(self.statement, flat(node)))

    def statement(self, node: Node) -> str:
        match node.kind, node.parts:
            case "if", [condition, then, otherwise]:
                return f"if {self.value(condition)} {self.block(then)} {self.block(otherwise)}"
            case "for", [first, last, body]:
                bounds = self.values([first, last])
                with self.variable(node.text) as slot:
                    return f"for {slot} {bounds} {self.block(body)}"
            case "case", [selector, default, *arms]:
                listed = counted(f"{self.value(arm.parts[0])} {self.block(arm.parts[1])}" for arm in arms)
                return f"case {self.value(selector)} {listed} {self.block(default)}"
            case "assign", [target, value]:
                return self.assignment(target, value)
        return f"{node.kind} {self.values(node.parts)}".strip()

    def assignment(self, target: Node, value: Node) -> str:
        path: list[str] = []
        while target.kind != "name":
            if target.kind == "index":
                path.insert(0, f"at {self.value(target.parts[1])}")
            elif target.kind == "attribute":
                path.insert(0, f"get {self.schema.attribute(target.text)}")
            target = target.parts[0]
        if (slot := self.slot(target.text)) is None:
            raise Unsound(target.text)
        declared = Node("none") if path else self.variables[slot].type
        if (
            declared.kind == "SET"
            and (value.kind, value.text) == ("binary", "+")
            and value.parts[0] == target
        ):
            return f"insert {slot} {self.value(value.parts[1])}"
        form = (
            "set "
            if declared.kind == "SET"
            else f"array {self.value(declared.parts[0])} "
            if declared.kind == "ARRAY"
            else ""
        )
        return f"let {slot} {counted(path)} {form}{self.value(value)}"

    def values(self, nodes: Iterable[Node]) -> str:
        return " ".join(map(self.value, nodes))

    def value(self, node: Node) -> str:
        match node.kind, node.parts:
            case "number", _:
                return f"integer {node.text}" if node.text.isdigit() else f"real {float(node.text)}"
            case "string", _:
                return f"text '{node.text.replace(' ', '~')}"
            case "name", _:
                return self.name(node.text)
            case "attribute", [of] if of.kind == "name" and self.is_enumeration(of.text):
                return f"symbol {node.text.upper()}"
            case "attribute", [of]:
                return f"get {self.schema.attribute(node.text)} {self.value(of)}"
            case "group", [of]:
                name = self.schema.find(node.text, "ENTITY").name
                return "self" if of.text.upper() == "SELF" else f"as {name} {self.value(of)}"
            case "index", parts:
                return f"at {self.values(parts)}"
            case "list", [Node(kind="repeated", parts=parts)]:
                return f"fill {self.values(parts)}"
            case "list", parts:
                return f"list {counted(map(self.value, parts))}"
            case "query", _:
                return self.query("query", node)
            case "unary", [of]:
                return {"NOT": "not ", "-": "negative ", "+": ""}[node.text] + self.value(of)
            case "binary", [left, right]:
                return self.binary(node, left, right)
            case "call", _:
                return self.call(node)
        raise Unsound(node)

    def is_enumeration(self, name: str) -> bool:
        found = self.schema.by_name.get(name.upper())
        return self.slot(name) is None and found is not None and found.body.kind == "ENUMERATION"

    def name(self, name: str) -> str:
        upper, within = name.upper(), self.within
        if upper in CONSTANTS:
            return CONSTANTS[upper]
        if (slot := self.slot(name)) is not None:
            return f"variable {slot}"
        if within.kind == "ENTITY" and upper in map(str.upper, self.schema.members(within)):
            return f"get {self.schema.attribute(name)} self"
        # In a global rule, SELF is free to stand for all the records of its class.
        if within.kind == "RULE" and upper == (within.parent or "").upper():
            return "self"
        if upper not in self.schema.symbols:
            raise Unsound(name)
        return f"symbol {upper}"

    def query(self, word: str, node: Node) -> str:
        source = self.value(node.parts[0])
        with self.variable(node.text) as slot:
            return f"{word} {slot} {source} {self.value(node.parts[1])}"

    def kinds(self, names: list[Node], of: Node) -> str:
        """How many of some types a value has. A type that the schema lacks is one that no value has."""
        written = (constant_text(name).split(".")[-1].upper() for name in names)
        found = (self.schema.by_name.get(MISSPELT_CLASSES.get(name, name)) for name in written)
        return f"{counted(known.name for known in found if known)} {self.value(of.parts[0])}"

    def binary(self, node: Node, left: Node, right: Node) -> str:
        if node.text == "||":
            return self.constructor(node)
        if node.text == "IN" and is_call(right, "TYPEOF"):
            return f"is {self.kinds([left], right)}"
        if is_call(left, "TYPEOF") and is_call(right, "TYPEOF") and node.text in ("=", "<>", ":=:", ":<>:"):
            return f"{'not ' * ('<>' in node.text)}alike {self.values([*left.parts, *right.parts])}"
        is_listed = node.text == "IN" and right.kind == "list"
        operator = "among" if is_listed else OPERATORS.get(node.text, node.text.lower())
        return f"{operator} {self.values(node.parts)}"

    def call(self, node: Node) -> str:
        match node.text.upper(), node.parts:
            case "SIZEOF", [Node(kind="query") as query]:
                return self.query("count", query)
            case "SIZEOF", [Node(kind="binary", text="*", parts=[a, b])] if is_call(a, "TYPEOF") or is_call(
                b, "TYPEOF"
            ):
                names, of = (b, a) if is_call(a, "TYPEOF") else (a, b)
                return f"kinds {self.kinds(names.parts, of)}"
            case "USEDIN", [of, role]:
                return f"users {self.schema.role(*constant_text(role).split('.')[-2:])} {self.value(of)}"
            case upper, parts if upper in BUILT_IN:
                return f"{BUILT_IN[upper]} {self.values(parts)}"
        called = self.schema.find(node.text, "FUNCTION", "ENTITY")
        if called.kind == "ENTITY":
            return self.constructor(node)
        if len(node.parts) != len(called["PARAMETER"]):
            raise Unsound(node.text)
        return f"call {called.name} {counted(map(self.value, node.parts))}"

    def constructor(self, node: Node) -> str:
        def calls(node: Node) -> list[Node]:
            return [call for part in node.parts for call in calls(part)] if node.kind == "binary" else [node]

        given = {self.schema.find(call.text, "ENTITY").name: call.parts for call in calls(node)}
        ancestry = max((self.schema.ancestry(self.schema.find(name, "ENTITY")) for name in given), key=len)
        if any(len(given.get(own.name, [])) != len(own["EXPLICIT"]) for own in ancestry):
            raise Unsound(node)
        values = (self.value(value) for own in ancestry for value in given.get(own.name, []))
        return f"make {ancestry[-1].name} {counted(values)}"
