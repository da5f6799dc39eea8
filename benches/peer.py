"""Checks a model with IfcTester or ifcfast, and prints each specification's verdict as JSON.

With `ifcopenshell` it validates the model, and prints the ids of the records at fault.

usage: peer.py ifctester|ifcfast RULES.ids MODEL.ifc
       peer.py ifcopenshell MODEL.ifc
"""

import json
import re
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


def with_ifcopenshell(model: str) -> list[int]:
    """A fault of the header, or of no one record, has the id 0."""
    import ifcopenshell.validate

    logger = ifcopenshell.validate.json_logger()
    ifcopenshell.validate.validate(model, logger, express_rules=True)
    found = (re.match(r"#(\d+)=", str(statement.get("instance"))) for statement in logger.statements)
    return sorted({int(record[1]) if record else 0 for record in found})


if __name__ == "__main__":
    tool, *files = sys.argv[1:]
    check = {"ifctester": with_ifctester, "ifcfast": with_ifcfast}.get(tool)
    print(json.dumps(check(*files) if check else with_ifcopenshell(*files)))
