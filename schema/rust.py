"""Writes Rust literals."""

import json
from collections.abc import Iterable


def literal(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def slice_of(items: Iterable[str]) -> str:
    return "&[" + ", ".join(items) + "]"
