"""Parses the part of EXPRESS (ISO 10303-11) that the IFC schemas use."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

TOKEN = re.compile(
    r"(?s)\(\*.*?\*\)|--[^\n]*|('(?:[^']|'')*'|\d+(?:\.\d*)?(?:[Ee][+-]?\d+)?|\w+|:<>:|:=:|:=|<\*|<=|>=|<>|\|\||\S)"
)
# From the loosest binding to the tightest.
OPERATORS = [
    {"=", "<>", "<", "<=", ">", ">=", ":=:", ":<>:", "IN"},
    {"+", "-", "OR", "XOR"},
    {"*", "/", "MOD", "AND", "||"},
]
AGGREGATES = {"LIST", "SET", "BAG", "ARRAY"}
SECTIONS = {"DERIVE", "INVERSE", "UNIQUE", "WHERE"}


@dataclass
class Node:
    """An expression, a statement or a type."""

    kind: str
    text: str = ""
    parts: list["Node"] = field(default_factory=list)


@dataclass
class Member:
    """An attribute, a variable or a labelled rule."""

    name: str
    type: Node
    value: Node | None = None
    is_optional: bool = False


@dataclass
class Declaration:
    """A TYPE, an ENTITY, a FUNCTION or a RULE."""

    kind: str
    name: str
    parent: str | None = None
    body: Node = field(default_factory=lambda: Node("block"))
    sections: dict[str, list[Member]] = field(default_factory=dict)

    def __getitem__(self, section: str) -> list[Member]:
        return self.sections.get(section, [])


class Parser:
    def __init__(self, path: Path) -> None:
        self.path, self.at = path, 0
        self.tokens = [token for token in TOKEN.findall(path.read_text(encoding="latin-1")) if token]

    def peek(self, ahead: int = 0) -> str:
        return str(self.tokens[self.at + ahead]).upper()

    def next(self) -> str:
        self.at += 1
        return str(self.tokens[self.at - 1])

    def take(self, word: str) -> bool:
        return self.peek() == word and bool(self.next())

    def expect(self, *words: str) -> None:
        for word in words:
            if not self.take(word):
                near = " ".join(self.tokens[self.at - 12 : self.at + 3])
                raise SyntaxError(f"{self.path}: expected {word} near {near}")

    def separated(self, item: Callable[[], Node], end: str) -> list[Node]:
        items = []
        while not self.take(end):
            items.append(item())
            self.take(",")
        return items

    def word(self) -> Node:
        return Node("name", self.next())

    def declarations(self) -> list[Declaration]:
        found = []
        readers = {"TYPE": self.defined, "ENTITY": self.entity, "FUNCTION": self.function, "RULE": self.rule}
        while not self.take("END_SCHEMA"):
            if (kind := self.next().upper()) in readers:
                found.append(Declaration(kind, self.next()))
                readers[kind](found[-1])
                self.expect(f"END_{kind}", ";")
        return found

    def type(self) -> Node:
        word = self.next()
        kind = word.upper()
        if kind in AGGREGATES:
            bounds = [Node("number", "0"), Node("name", "?")]
            if self.take("["):
                bounds[0] = self.expression()
                self.expect(":")
                bounds[1] = self.expression()
                self.expect("]")
            self.expect("OF")
            return Node(kind, "UNIQUE" * self.take("UNIQUE"), [*bounds, self.type()])
        if kind in ("ENUMERATION", "SELECT"):
            self.take("OF")
            self.expect("(")
            return Node(kind, parts=self.separated(self.word, ")"))
        if kind in ("STRING", "BINARY"):
            width = self.separated(self.word, ")") if self.take("(") else []
            return Node(kind, "FIXED" * self.take("FIXED"), width)
        if kind == "GENERIC" and self.take(":"):
            self.next()
        return Node("name", word)

    def members(self, section: str) -> list[Member]:
        """One line of a section. Several names may share it."""
        names = [self.attribute_name().text]
        while self.take(","):
            names.append(self.attribute_name().text)
        self.expect(":")
        member = Member("", Node("none"))
        if section == "WHERE":
            member.value = self.expression()
        elif section == "UNIQUE":
            member.value = Node("list", parts=self.separated(self.attribute_name, ";"))
        else:
            member.is_optional, member.type = self.take("OPTIONAL"), self.type()
            if self.take(":=") or self.take("FOR"):
                member.value = self.expression()
        self.take(";")
        return [Member(name, member.type, member.value, member.is_optional) for name in names]

    def attribute_name(self) -> Node:
        if self.take("SELF"):
            self.at += len(["\\", "supertype", "."])
        return self.word()

    def sections(self, declared: Declaration, section: str, end: str) -> None:
        while self.peek() != end:
            if self.peek() in SECTIONS:
                section = self.next().upper()
            else:
                declared.sections.setdefault(section, []).extend(self.members(section))

    def defined(self, declared: Declaration) -> None:
        self.expect("=")
        declared.body = self.type()
        self.expect(";")
        self.sections(declared, "", "END_TYPE")

    def entity(self, declared: Declaration) -> None:
        while not self.take(";"):
            if self.next().upper() == "SUBTYPE":
                self.expect("OF", "(")
                declared.parent = self.next()
        self.sections(declared, "EXPLICIT", "END_ENTITY")

    def function(self, declared: Declaration) -> None:
        self.expect("(")
        self.sections(declared, "PARAMETER", ")")
        self.expect(")", ":")
        self.type()
        self.expect(";")
        self.algorithm(declared)

    def rule(self, declared: Declaration) -> None:
        self.expect("FOR", "(")
        declared.parent = self.next()
        self.expect(")", ";")
        self.algorithm(declared)
        self.sections(declared, "", "END_RULE")

    def algorithm(self, declared: Declaration) -> None:
        if self.take("LOCAL"):
            self.sections(declared, "LOCAL", "END_LOCAL")
            self.expect("END_LOCAL", ";")
        declared.body = self.block()

    def block(self) -> Node:
        block = Node("block")
        while not re.fullmatch(r"END(_\w+)?|ELSE|WHERE", self.peek()):
            block.parts.append(self.statement())
        return block

    def statement(self) -> Node:
        if self.peek() == ";":
            found = Node("block")
        elif self.take("BEGIN"):
            found = self.block()
            self.expect("END")
        elif self.take("IF"):
            condition = self.expression()
            self.expect("THEN")
            found = Node(
                "if", parts=[condition, self.block(), self.block() if self.take("ELSE") else Node("block")]
            )
            self.expect("END_IF")
        elif self.take("REPEAT"):
            found = Node("for", self.next())
            for word in (":=", "TO"):
                self.expect(word)
                found.parts.append(self.expression())
            self.expect(";")
            found.parts.append(self.block())
            self.expect("END_REPEAT")
        elif self.take("CASE"):
            found = self.case()
        elif self.take("RETURN"):
            found = Node("return", parts=[self.expression()])
        elif self.take("ESCAPE"):
            found = Node("escape")
        else:
            target = self.primary()
            self.expect(":=")
            found = Node("assign", parts=[target, self.expression()])
        self.expect(";")
        return found

    def case(self) -> Node:
        """Its parts are the selector, the default, and then each label with its statement."""
        found = Node("case", parts=[self.expression(), Node("block")])
        self.expect("OF")
        while not self.take("END_CASE"):
            if self.take("OTHERWISE"):
                self.expect(":")
                found.parts[1] = self.statement()
            else:
                labels, statement = self.separated(self.expression, ":"), self.statement()
                found.parts += [Node("arm", parts=[label, statement]) for label in labels]
        return found

    def expression(self, level: int = 0) -> Node:
        if level == len(OPERATORS):
            if self.peek() in ("NOT", "-", "+"):
                return Node("unary", self.next().upper(), [self.expression(level)])
            return self.primary()
        found = self.expression(level + 1)
        while self.peek() in OPERATORS[level]:
            found = Node("binary", self.next().upper(), [found, self.expression(level + 1)])
        return found

    def primary(self) -> Node:
        found = self.atom()
        while True:
            if self.take("."):
                found = Node("attribute", self.next(), [found])
            elif self.take("\\"):
                found = Node("group", self.next(), [found])
            elif self.take("["):
                found = Node("index", parts=[found, self.expression()])
                self.expect("]")
            else:
                return found

    def atom(self) -> Node:
        token = self.next()
        if token == "(":
            found = self.expression()
            self.expect(")")
            return found
        if token == "[":
            return Node("list", parts=self.separated(self.element, "]"))
        if token == "{":
            low, first, value, second, high = (self.word() if n % 2 else self.expression(1) for n in range(5))
            self.expect("}")
            ends = [Node("binary", first.text, [low, value]), Node("binary", second.text, [value, high])]
            return Node("binary", "AND", ends)
        if token[0] == "'":
            return Node("string", token[1:-1].replace("''", "'"))
        if token[0].isdigit():
            return Node("number", token)
        if not self.take("("):
            return Node("name", token)
        if token.upper() != "QUERY":
            return Node("call", token, self.separated(self.expression, ")"))
        query = Node("query", self.next())
        for word in ("<*", "|"):
            self.expect(word)
            query.parts.append(self.expression())
        self.expect(")")
        return query

    def element(self) -> Node:
        value = self.expression()
        return Node("repeated", parts=[value, self.expression()]) if self.take(":") else value
