"""The standard property and quantity sets, from buildingSMART's templates."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from rust import literal, slice_of

STEP_TOKEN = re.compile(r"'(?:[^']|'')*'|\([^()']*\)|[^,]+")
QUANTITIES = {".Q_WEIGHT.": "MASS", ".Q_NUMBER.": "NUMERIC"}
HOLDERS = {"OCCURRENCEDRIVEN": "Occurrences", "PERFORMANCEDRIVEN": "Occurrences", "TYPEDRIVENONLY": "Types"}

# Where the templates differ from the published documentation, which buildingSMART's validation follows.
MISNAMED = {"Indicates whether the object is intended to carry loads": "LoadBearing"}
MIXED_CASE_IN_IFC4 = {
    "PEnum_ActuatorApplication",
    "PEnum_ControllerApplication",
    "PEnum_LifeCyclePhase",
    "PEnum_UnitaryControlElementApplication",
}
ANY_TANK_IN_IFC4 = {"Pset_TankTypePreformed", "Pset_TankTypeSectional"}
# Enumerations that IFC4's template takes from another property, and values that only its manual has.
WRONG_IN_IFC4 = {
    "Pset_ProtectiveDeviceTrippingUnitTimeAdjustment.I2TApplicability": (
        "L_FUNCTION S_FUNCTION G_FUNCTION OTHER NOTKNOWN UNSET"
    ),
    "Pset_SystemFurnitureElementTypeWorkSurface.SupportType": "FREESTANDING SUPPORTED OTHER NOTKNOWN UNSET",
}
MORE_IN_IFC4 = {
    "Pset_DistributionPortTypeCable.ConnectionType": "CRIMPCOAXIAL",
    "Pset_ElectricalDeviceCommon.ConductorFunction": "L1 L2 L3",
    "Pset_FireSuppressionTerminalTypeSprinkler.SprinklerType": "CUT-OFF",
    "Pset_SanitaryTerminalTypeBath.BathType": "DOMESTICCORNER JACUZZI WHIRLPOOL",
    "Pset_ShadingDeviceCommon.ShadingDeviceType": "USERDEFINED NOTDEFINED",
    "Pset_SwitchingDeviceTypeSelectorSwitch.SelectorType": "BUTTONS SLIDE",
    "Pset_ValveTypeFaucet.FaucetOperation": "QUATERTURN",
}
# An implementers' agreement added this set to IFC2X3.
VOID_LENGTHS, VOID_LABELS = ["Width", "Height", "Diameter", "Depth"], ["Shape", "System"]

PredefinedTypes = Callable[[str], list[str]]


def data_types(template: list[str]) -> str:
    """Those that a property template allows; empty where it does not say."""
    if template[4].startswith(".Q_"):
        return f"IFC{QUANTITIES.get(template[4], template[4][3:-1])}MEASURE"
    if template[4] in (".P_REFERENCEVALUE.", ".P_COMPLEX.") or len(template) < 12:
        return ""
    if template[4] == ".P_ENUMERATEDVALUE.":
        return "IFCLABEL"
    return " ".join(t.strip("'").upper() for t in template[5:7] if t.startswith("'Ifc"))


@dataclass
class Property:
    name: str
    form: str
    data_types: str = ""
    values: str = ""


# What IFC4's templates meant, where buildingSMART's validation service waives their slip: a misspelt name,
# and an area and a volume that are declared as counts. These come first, and the published ones stay.
MEANT_IN_IFC4 = {
    "Qto_BuildingElementProxyQuantities": [
        Property("NetSurfaceArea", "Area", "IFCAREAMEASURE"),
        Property("NetVolume", "Volume", "IFCVOLUMEMEASURE"),
    ],
    "Qto_BuildingStoreyBaseQuantities": [Property("NetHeight", "Length", "IFCLENGTHMEASURE")],
}


def packed(properties: Iterable[Property]) -> str:
    """The texts of a set's properties as one literal, then each one's form and the lengths of its texts."""
    texts, rows = "", []
    for own in properties:
        lengths = ", ".join(str(len(text.encode())) for text in (own.name, own.data_types, own.values))
        texts += own.name + own.data_types + own.values
        rows.append(f"q(F::{own.form}, [{lengths}])")
    return f"{literal(texts)}, {slice_of(rows)}"


def property_row(owner: str, template: list[str], bodies: dict[str, str], is_ifc4: bool) -> Property:
    name = template[2][1:-1]
    if right := next((right for wrong, right in MISNAMED.items() if name.startswith(wrong)), None):
        # The template has lost its name, so all its fields are out of place.
        return Property(right, "Single")
    form = template[4][3:-1].removesuffix("VALUE").capitalize() if len(template) >= 12 else "Complex"
    form = form if template[4] != "$" else "Unstated"
    enumeration = bodies.get(template[7], "") if form == "Enumerated" else ""
    values = re.findall(r"IFC\w+\('([^']*)'\)", enumeration)
    values = [re.sub(r"\\X\\0A|\\X2\\000A\\X0\\", "", value).strip() for value in values]
    if is_ifc4:
        key = f"{owner}.{name}"
        values = (WRONG_IN_IFC4.get(key, "").split() or values) + MORE_IN_IFC4.get(key, "").split()
    if is_ifc4 and enumeration and enumeration.split("'")[1] in MIXED_CASE_IN_IFC4:
        form = "EnumeratedInAnyCase"
    return Property(name, form, data_types(template), "|".join(values))


def narrowed(name: str, written: str, release: str, predefined_types: PredefinedTypes) -> Iterator[str]:
    """Each class that a set is for, as `IFCFAN`, or with a predefined type as `IFCFAN/AXIAL`."""
    for entry in written.strip("'").split(","):
        if found := re.search(r"(Ifc\w+)(?:/(.*))?", entry):
            owner, wanted = found[1], (found[2] or "").strip().upper()
            known = predefined_types(owner)
            if release == "IFC2X3":
                # There only the set's name tells the predefined type.
                suffix = name.upper().removeprefix(f"PSET_{owner[3:].upper()}")
                wanted = next(
                    (v for v in known if v in (suffix, suffix.replace("ELECTRICAL", "ELECTRIC"))), ""
                )
            elif release == "IFC4_ADD2" and name in ANY_TANK_IN_IFC4:
                wanted = ""
            is_short = release == "IFC4_ADD2" and wanted and wanted not in known
            longer = [value for value in known if is_short and value.startswith(wanted)]
            yield from (f"{owner.upper()}/{value}".rstrip("/") for value in longer or [wanted])


def property_sets(path: Path, predefined_types: PredefinedTypes) -> Iterator[str]:
    release = path.stem.removeprefix("Pset_")
    pattern = r"(?m)^(#\d+)= ?IFC(\w+TEMPLATE|PROPERTYENUMERATION)\((.*)\);"
    found = re.findall(pattern, path.read_text(encoding="utf-8"))
    bodies = {key: body for key, _, body in found}
    rows = {}
    for record in (STEP_TOKEN.findall(body) for _, kind, body in found if "SET" in kind):
        name = record[2].strip("'")
        applicable = sorted(set(narrowed(name, record[5], release, predefined_types)))
        members = (STEP_TOKEN.findall(bodies[key]) for key in re.findall(r"#\d+", record[6]))
        is_ifc4 = release == "IFC4_ADD2"
        meant = MEANT_IN_IFC4.get(name, []) if is_ifc4 else []
        properties = packed([*meant, *(property_row(name, member, bodies, is_ifc4) for member in members)])
        holders = "Any" if release == "IFC2X3" else HOLDERS.get(record[4][:-1].partition("_")[2], "Any")
        rows[name] = f"H::{holders}, {literal(','.join(applicable))}, {properties}"
    if release == "IFC2X3":
        typed = [(n, "IFCLENGTHMEASURE") for n in VOID_LENGTHS] + [(n, "IFCLABEL") for n in VOID_LABELS]
        properties = packed(Property(name, "Single", kind) for name, kind in typed)
        rows["Pset_ProvisionForVoid"] = f'H::Any, "IFCBUILDINGELEMENTPROXY", {properties}'
    return (f"p({literal(name)}, {row})" for name, row in sorted(rows.items()))
