"""Checks IFC models against buildingSMART IDS requirements.

`check` does one model, and `validate` tells if it is valid IFC. A `Checker` compiles rules once for many,
a `Model` is an index to keep or store, `query` searches a model, and `lint` audits rules. All work runs on
every core, without the GIL.
"""

from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Any, cast

from idsieve._native import (
    VERSION,
    Cause,
    Checker,
    CheckResult,
    Columns,
    Error,
    Failure,
    FileError,
    Finding,
    Location,
    Model,
    ModelError,
    Object,
    Report,
    Requirement,
    RulesError,
    Selection,
    Specification,
    Tally,
    UsageError,
    lint,
    query,
)

__all__ = [
    "Cause",
    "CheckResult",
    "Checker",
    "Columns",
    "Error",
    "Failure",
    "FileError",
    "Finding",
    "Location",
    "Model",
    "ModelError",
    "Object",
    "Report",
    "Requirement",
    "RulesError",
    "Selection",
    "Specification",
    "Tally",
    "UsageError",
    "check",
    "lint",
    "query",
    "validate",
]
__version__ = VERSION

_Source = str | PathLike[str] | bytes


def check(
    ids: _Source | Iterable[_Source],
    model: _Source | Model,
    *,
    builtin: str | Sequence[str] | None = None,
    strict: bool = False,
    skip_other_releases: bool = False,
    validate: bool | str | Sequence[str] | None = None,
    practice: bool = False,
    locate: bool = False,
    **options: object,
) -> Report:
    """Checks one model against one or more IDS files, each given as a path or as bytes.

    The report's `status` is "pass", "fail" or "invalid". A file that cannot be read raises an `Error`.
    The options are those of `Checker`.
    """
    checker = Checker(
        ids,
        builtin=builtin,
        strict=strict,
        skip_other_releases=skip_other_releases,
        validate=validate,
        practice=practice,
        locate=locate,
        **cast("dict[str, Any]", options),
    )
    return checker.check(model)


def validate(
    model: _Source,
    *,
    only: str | Sequence[str] | None = None,
    practice: bool = False,
    locate: bool = False,
    **options: object,
) -> Report:
    """Checks that a model is valid IFC.

    `only` names checks, such as "syntax" or "SPS007". `practice` adds the rules of industry practice.
    The other options are those of `Checker`.
    """
    others = cast("dict[str, Any]", options)
    return Checker([], validate=True, only=only, practice=practice, locate=locate, **others).check(model)
