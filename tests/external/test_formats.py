import json
import subprocess
import zipfile
from pathlib import Path

import bcf.bcfxml
import ifcopenshell
import ifctester
import ifctester.reporter
import jsonschema
import openpyxl
import pytest
import xmlschema

SCHEMA = json.loads((Path(__file__).parents[2] / "docs/report.schema.json").read_text())
FAILING = [f"0Road000000000000000{number}" for number in (20, 23, 53, 54)]


def closed(schema):
    """The published schema allows later fields. This one does not, so that none goes undocumented."""
    if not isinstance(schema, dict):
        return schema
    closing = {"additionalProperties": False} if "properties" in schema else {}
    return {key: closed(value) for key, value in schema.items()} | closing


def test_json_follows_its_schema(idsieve, waivers):
    idsieve("check", "road.ids", "road.ifc", "-o", "old.baseline")
    Path("road.ifc").write_text(Path("road.ifc").read_text().replace("N 2", "N2").replace("(80.)", "(8.)"))
    Path("faulty.ids").write_text(Path("road.ids").read_text().replace("IFCSIGN", "IFCSING"))
    Path("night.toml").write_text(
        "output = 'out'\n[[check]]\nmodels = ['road.ifc', 'no.ifc']\nids = ['*.ids']"
    )
    options = ["--builtin", "all", "--waivers", waivers, "--baseline", "old.baseline", "--locate"]
    for arguments in [["check", ".", "no.ifc"], ["check", ".", *options], ["batch", "night.toml"]]:
        jsonschema.validate(json.loads(idsieve(*arguments, "--format", "json", status=2)), closed(SCHEMA))


@pytest.mark.parametrize("version", ["2.1", "3.0"])
def test_bcf_is_valid_and_selects_the_objects(idsieve, shared, waivers, version):
    files = ["road.ids", "road.ifc", "no.ifc", "--waivers", waivers]
    idsieve("check", *files, "-o", "r.bcf", "--bcf-version", version, status=2)
    schemas = {".bcf": "markup", ".bcfv": "visinfo", ".version": "version", ".xml": "extensions"}
    with zipfile.ZipFile("r.bcf") as archive:
        pictures = [name for name in archive.namelist() if name.endswith(".png")]
        assert [archive.read(name)[1:4] for name in pictures] == [b"PNG"] * 3
        for name in set(archive.namelist()) - set(pictures):
            schema = shared / f"standard/bcf/{version}/{schemas[Path(name).suffix]}.xsd"
            xmlschema.validate(archive.read(name).decode(), schema)
    with bcf.bcfxml.load(Path("r.bcf")) as opened:
        topics = opened.topics.values()
        selected = [view.get_selected_guids() for topic in topics for view in topic.viewpoints.values()]
    assert (len(topics), sorted(selected)) == (4, [FAILING[:1], FAILING[1:2], FAILING[2:]])


@pytest.mark.parametrize("version", ["2.1", "3.0"])
def test_a_fixed_bcf_topic_is_valid_and_closed(idsieve, shared, version):
    idsieve("check", "road.ids", "road.ifc", "-o", "old.baseline")
    Path("road.ifc").write_text(Path("road.ifc").read_text().replace("(25.)", "(40.)"))
    idsieve(
        "check", "road.ids", "road.ifc", "--baseline", "old.baseline", "-o", "r.bcf", "--bcf-version", version
    )
    with zipfile.ZipFile("r.bcf") as archive:
        for name in (name for name in archive.namelist() if name.endswith(".bcf")):
            xmlschema.validate(archive.read(name).decode(), shared / f"standard/bcf/{version}/markup.xsd")
    with bcf.bcfxml.load(Path("r.bcf")) as opened:
        topics = [handler.topic for handler in opened.topics.values()]
    assert [topic.topic_status for topic in topics].count("Closed") == 1
    assert all(topic.modified_date for topic in topics)


def test_gdal_reads_geojson_in_its_coordinate_system(idsieve):
    def summary():
        idsieve("check", "road.ids", "road.ifc", "-o", "r.geojson")
        return subprocess.check_output(["ogrinfo", "-so", "-al", "r.geojson"], text=True)

    assert all(part in summary() for part in ("Feature Count: 4", "SWEREF99 TM", "Extent: (674030.0"))
    Path("road.ifc").write_text(Path("road.ifc").read_text().replace("EPSG:3006", "Site grid"))
    assert 'ENGCRS["Site grid"' in summary()


def test_xlsx(idsieve):
    idsieve("check", "road.ids", "road.ifc", "-o", "r.xlsx")
    summary, failures = openpyxl.load_workbook("r.xlsx")
    assert [cell.value for cell in summary["G"]] == ["failed", 0, 0, 2, 2, 0, 0]
    assert sorted(cell.value for cell in failures["I"][1:]) == FAILING
    assert (failures.freeze_panes, failures.auto_filter.ref) == ("A2", "A1:N5")


def assert_alike(ours, theirs, path=""):
    """The same keys, counts and verdicts. Sentences are each checker's own."""
    if isinstance(theirs, dict):
        assert ours.keys() == theirs.keys(), path
        for key in theirs:
            assert_alike(ours[key], theirs[key], f"{path}/{key}")
    elif isinstance(theirs, list):
        if path.endswith("entities"):
            ours, theirs = (sorted(entities, key=lambda entity: entity["id"]) for entities in (ours, theirs))
        assert len(ours) == len(theirs), path
        for position, pair in enumerate(zip(ours, theirs, strict=True)):
            assert_alike(*pair, f"{path}/{position}")
    elif path.endswith(("/label", "/value")) and isinstance(theirs, str):
        # IfcTester prints a restriction as a Python dictionary.
        assert ours == theirs or "{" in theirs, path
    elif isinstance(theirs, int) or path.endswith(
        ("/global_id", "/class", "/name", "/facet_type", "/cardinality")
    ):
        assert ours == theirs, path


@pytest.mark.parametrize("is_real", [False, True])
def test_ifctester_json_has_the_keys_and_counts_of_ifctester(idsieve, request, is_real):
    ids, ifc = "road.ids", "road.ifc"
    if is_real:
        real = request.getfixturevalue("shared") / "real"
        ids, ifc = str(real / "ids/nl-wooden-windows.ids"), str(real / "models/revit-wooden-windows.ifc")
    rules, model = ifctester.open(ids), ifcopenshell.open(ifc)
    rules.validate(model)
    reporter = ifctester.reporter.Json(rules)
    reporter.report()
    ours = idsieve("check", ids, ifc, "--format", "ifctester-json")
    assert_alike(json.loads(ours), json.loads(reporter.to_string()))


def test_what_fix_writes_and_what_we_ship_is_valid_ids(idsieve, shared):
    schema = xmlschema.XMLSchema(shared / "standard/ids/ids.xsd", allow="local")
    real = sorted((shared / "real/ids").glob("*.ids"))
    for path in real:
        schema.validate(idsieve("fix", path, status=0))
    own = sorted(Path(__file__).parents[2].glob("corpus/**/*.ids"))
    for path in own:
        schema.validate(path)
    assert real and own
