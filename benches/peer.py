"""Checks a model with IfcTester or ifcfast, and prints each specification's verdict as JSON.

usage: peer.py ifctester|ifcfast RULES.ids MODEL.ifc
"""

import json
import sys

# Name, status, applicable objects and failed objects.
Verdict = tuple[str, str, int, int]


def with_ifctester(ids: str, model: str) -> list[Verdict]:
    import ifcopenshell
    import ifctester

    rules, opened = ifctester.open(ids), ifcopenshell.open(model)
    rules.validate(opened)
    return [
        (one.name, "pass" if one.status else "fail", len(one.applicable_entities), len(one.failed_entities))
        for one in rules.specifications
    ]


def with_ifcfast(ids: str, model: str) -> list[Verdict]:
    import ifcfast

    table = ifcfast.validate_ids(ids, model, on_unsupported="mark").specs
    return [(one.name, str(one.status), int(one.applicable), int(one.failed)) for one in table.itertuples()]


if __name__ == "__main__":
    tool, *files = sys.argv[1:]
    print(json.dumps({"ifctester": with_ifctester, "ifcfast": with_ifcfast}[tool](*files)))
