import json
import multiprocessing
import os
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import idsieve
import pandas as pd
import polars as pl
import pytest


def command(*arguments):
    return subprocess.run(
        [Path(sys.executable).with_name("idsieve"), *arguments], capture_output=True, check=False
    )


def test_paths_bytes_and_indexes_give_the_same_counts(ids, ifc, tmp_path):
    idsieve.Model(ifc).store(tmp_path / "road.idx")
    stored = idsieve.Model(tmp_path / "road.idx")
    assert (stored.schema, stored.records) == ("IFC4X3_ADD2", ifc.read_text().count("=IFC"))
    checker = idsieve.Checker(ids.read_bytes())
    for model in [ifc, str(ifc), ifc.read_bytes(), tmp_path / "road.idx", stored]:
        assert [found.failed for found in checker.check(model).specifications] == [0, 0, 2, 2, 0, 0]


def test_each_status(ids, ifc):
    faulty = ids.read_bytes().replace(b"IFCSIGN", b"IFCSING")
    reports = [
        idsieve.check([], ifc, builtin="all"),
        idsieve.check(ids, ifc),
        idsieve.check([ids, faulty], ifc),
    ]
    assert [(report.status, bool(report)) for report in reports] == [
        ("pass", True),
        ("fail", False),
        ("invalid", False),
    ]
    assert "did you mean IFCSIGN" in reports[2].results[1].specifications[4].reason


def test_the_walk_down_to_a_failure(ids, ifc):
    (cause,) = idsieve.check(ids, ifc).specifications[3].requirements[0].causes()
    assert (cause.kind, cause.count, cause.found) == ("wrong-value", 2, "ContainmentLevel 'N 2'")
    (first,) = cause.failures(1)
    assert (first.ifc_class, first.id, first.type_name, first.place) == (
        "IfcRailing",
        53,
        "W-beam",
        "Roadside",
    )


def test_reports_are_those_of_the_command(ids, ifc, tmp_path, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1800000000")
    report, located = idsieve.check(ids, ifc), idsieve.check(ids, ifc, locate=True)
    for name in ["text", "json", "ifctester-json", "html", "bcf", "xlsx", "csv", "junit", "baseline"]:
        for flag, own in [("--no-locate", report), ("--locate", located)]:
            run = command("check", ids, ifc, "--format", name, flag)
            assert (run.returncode, run.stdout) == (1, own.render(name))
    report.save(tmp_path / "r.json", max_failures=1)
    saved = json.loads((tmp_path / "r.json").read_text())
    assert saved["results"][0]["specifications"][3]["requirements"][0]["omitted"] == 1


def test_failures_as_columns(ids, ifc):
    columns = idsieve.check(ids, ifc).failures()
    for frame in [pl.DataFrame(columns), pd.DataFrame.from_arrow(columns)]:
        assert sorted(zip(frame["id"], frame["cause"], frame["ifc_class"], strict=True)) == [
            (20, "wrong-value", "IfcCourse"),
            (23, "misplaced-property", "IfcCourse"),
            (53, "wrong-value", "IfcRailing"),
            (54, "wrong-value", "IfcRailing"),
        ]
    assert pl.DataFrame(idsieve.check([], ifc, builtin="all").failures()).shape == (0, 12)


def test_lint(ids):
    assert idsieve.lint(ids) == []
    (finding,) = idsieve.lint(ids.read_bytes().replace(b"IFCSIGN", b"IfcSign"), strict=True)
    assert (finding.code, finding.severity, finding.repaired) == ("letter-case", "error", True)


def test_errors_are_typed_and_have_the_command_s_message(ids, ifc, tmp_path):
    (tmp_path / "cut.ifc").write_bytes(ifc.read_bytes()[:900])
    (tmp_path / "cut.ids").write_bytes(ids.read_bytes()[:900])
    for kind, files in [
        (idsieve.FileError, [ids, tmp_path / "missing.ifc"]),
        (idsieve.ModelError, [ids, tmp_path / "cut.ifc"]),
        (idsieve.RulesError, [tmp_path / "cut.ids", ifc]),
    ]:
        with pytest.raises(kind) as raised:
            idsieve.check(*files)
        assert command("check", *files).stderr.decode() == f"error: {raised.value}\n"
    with pytest.raises(idsieve.UsageError, match="nothing would be checked"):
        idsieve.check([], ifc)
    with pytest.raises(TypeError, match="a path or bytes, not int"):
        idsieve.check(ids, 1)


def test_other_threads_run_and_ctrl_c_is_honoured(ids, tmp_path):
    """The model is a pipe that never ends, and only a Python thread can send the signal."""
    os.mkfifo(tmp_path / "pipe")
    returned = threading.Event()

    def interrupt():
        with open(tmp_path / "pipe", "wb"):
            os.kill(os.getpid(), signal.SIGINT)
            returned.wait(30)

    thread = threading.Thread(target=interrupt)
    thread.start()
    with pytest.raises(KeyboardInterrupt):
        idsieve.check(ids, tmp_path / "pipe")
    assert thread.is_alive()
    returned.set()
    thread.join()


def status(ids, model):
    return idsieve.check(ids, model).status


def test_a_forked_child_can_check(ids, grow):
    model = grow(20_000).encode()
    assert status(ids, model) == "fail"
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(status, (ids, model)).get(30) == "fail"
        with pytest.raises(idsieve.ModelError):
            pool.apply_async(status, (ids, b"")).get(30)


def test_the_wheel_has_docstrings_and_stubs():
    assert all(getattr(idsieve, name).__doc__ for name in idsieve.__all__)
    assert {"py.typed", "_native.pyi"} <= {path.name for path in Path(idsieve.__file__).parent.iterdir()}


def test_a_query_finds_what_the_command_finds():
    road = Path(__file__).parents[2] / "corpus/example/road.ifc"
    listed = json.loads(
        command("query", road, "--property", "NominalThickness<0.05", "--format", "json").stdout
    )
    found = idsieve.query(road, property="NominalThickness<0.05")
    assert [one.id for one in found.objects()] == [one["id"] for one in listed["objects"]] != []
    values = idsieve.query(idsieve.Model(road), ifc_class=["IfcCourse"], count_values="NominalThickness")
    assert len(values) == 4
    assert "0.025" in [tally.value for tally in values.tallies]
    with pytest.raises(idsieve.UsageError, match="IFCWAL"):
        idsieve.query(road, ifc_class="IfcWal")


def test_validation(ids, ifc):
    assert idsieve.validate(ifc)
    report = idsieve.validate(ifc.read_bytes().replace(b"'Lakeside bypass'", b"$", 1))
    assert [(one.name, one.status) for one in report.specifications[:3]] == [
        ("syntax", "pass"),
        ("schema", "pass"),
        ("schema-rules", "fail"),
    ]
    assert len(report.specifications) == 3 + 57
    assert len(idsieve.validate(ifc, practice=True).specifications) == 3 + 76
    assert [one.status for one in idsieve.validate(ifc, only=["header-policy"]).specifications] == ["fail"]
    (cause,) = report.specifications[2].requirements[0].causes()
    assert [failure.id for failure in cause.failures()] == [1]
    assert idsieve.validate(ifc.read_bytes(), only=["syntax", "schema"])
    assert [result.ids for result in idsieve.check(ids, ifc, validate=True).results] == [
        str(ids),
        "validation",
    ]
    assert idsieve.check(ids, idsieve.Model(ifc), validate="syntax").status == "error"
    with pytest.raises(idsieve.UsageError, match="schema-rules"):
        idsieve.validate(ifc, only="rules")


def test_locations_are_given_when_asked(ids, ifc):
    def first(report):
        (failure,) = report.specifications[2].requirements[0].causes()[0].failures(limit=1)
        return failure.location

    assert first(idsieve.check(ids, ifc)) is None
    for model in [ifc, ifc.read_bytes()]:
        location = first(idsieve.check(ids, model, locate=True))
        assert (location.alignment, location.station, location.offset) == ("A26-01", 12330, 0)
    (course,) = idsieve.query(ifc, ifc_class="IfcCourse", locate=True).objects(1)
    assert course.location.station == 12330


def test_project_rules_and_subclasses(ifc, tmp_path):
    (tmp_path / "codes.csv").write_text("Code\nSurface course\n")
    (tmp_path / "rules.toml").write_text(
        "rules = 1\n[[rule]]\nname = 'Listed'\nselect = { class = 'IfcCourse' }\n"
        "listed = { field = 'Name', file = 'codes.csv', column = 'Code' }\n"
    )
    (found,) = idsieve.check(tmp_path / "rules.toml", ifc).specifications
    assert (found.applicable, found.failed) == (4, 3)
    counts = [len(idsieve.query(ifc, ifc_class="IfcBuiltElement", subclasses=each)) for each in (False, True)]
    assert counts[0] == 0 and counts[1] >= 4


def test_the_options_of_the_command_are_keywords(ids, ifc, tmp_path):
    known, waivers = tmp_path / "known.baseline", tmp_path / "waivers.toml"
    idsieve.check(ids, ifc).save(known)
    failing = next(one for one in idsieve.check(ids, ifc).specifications if one.failed)
    waivers.write_text(f"[[waiver]]\nspecification = '{failing.name}'\nglobal_ids = ['*']\nreason = 'Agreed'")
    samples = {
        "only": "syntax",
        "builtin": "unique-global-ids",
        "max_failures": 1,
        "baseline": known,
        "waivers": waivers,
        "bcf_version": "3.0",
    }
    flags = set(re.findall(r"^ +--([a-z-]+)", command("check", "--help").stdout.decode(), re.MULTILINE))
    for flag in flags - {"format", "no-locate", "fail-on", "threads", "validate"}:
        keyword = flag.replace("-", "_")
        given = f"--{flag}={samples[keyword]}" if keyword in samples else f"--{flag}"
        report = idsieve.check(ids, ifc, validate=True, **{keyword: samples.get(keyword, True)})
        for name in ["json", "csv"]:
            printed = command("check", ids, ifc, "--validate", given, "--format", name).stdout
            assert report.render(name) == printed
    with pytest.raises(TypeError, match="unexpected keyword argument 'strikt'"):
        idsieve.Checker(ids, strikt=True)
    with pytest.raises(idsieve.UsageError, match="practice adds rules to validate"):
        idsieve.Checker(ids, practice=True)
