"""dist/idsieve.html, driven as a user would. `page/build` makes it."""

import csv
import io
import json
import os
import re
import shutil
import socket
import subprocess
import zipfile
from pathlib import Path

import openpyxl
import pytest
from browser import assert_fits_a_phone, one, shown, start
from conftest import PROGRAM, ROOT
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

PAGE = ROOT / "dist/idsieve.html"
HEADER = "ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;\n"

RULES = """rules = 1
[[rule]]
name = "Courses have a listed name"
select = { class = "IfcCourse" }
listed = { field = "Name", file = 'lists\\Codes.csv', column = "Code" }
"""


class Page:
    def __init__(self, browser, downloads):
        assert PAGE.is_file(), "run page/build first"
        self.browser, self.downloads = browser, downloads
        downloads.mkdir()
        browser.set_window_size(1200, 900)
        browser.execute_cdp_cmd(
            "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(downloads)}
        )
        browser.get(PAGE.as_uri())

    def until(self, condition):
        return WebDriverWait(self.browser, 60, 0.01).until(lambda _: condition())

    def one(self, selector):
        return one(self.browser, selector)

    def shown(self, selector):
        return shown(self.browser, selector)

    def status(self):
        self.until(lambda: self.one("body").get_attribute("data-state") in ("done", "stopped"))
        return self.one("#status").get_attribute("textContent")

    def choose(self, *files):
        self.one("#input").send_keys("\n".join(str(Path(file).resolve()) for file in files))

    def run(self, *files):
        self.choose(*files)
        return self.status()

    def drop(self, where, *files):
        data = {"items": [], "files": [str(Path(file).resolve()) for file in files], "dragOperationsMask": 1}
        box = self.browser.execute_script("return arguments[0].getBoundingClientRect()", self.one(where))
        at = {"x": box["x"] + 40, "y": box["y"] + 40, "data": data}
        for kind in ("dragEnter", "dragOver", "drop"):
            self.browser.execute_cdp_cmd("Input.dispatchDragEvent", {"type": kind, **at})
        self.until(lambda: Path(files[0]).name in self.shown("#files .name"))
        return self.status()

    def saved(self, selector):
        self.one(selector).click()
        (file,) = self.until(
            lambda: [
                f for f in self.downloads.glob("[!.]*") if f.suffix != ".crdownload" and f.stat().st_size
            ]
        )
        content = file.read_bytes()
        file.unlink()
        return file.name, content

    def report(self, ending):
        return self.saved(f"#save [value={ending}]")[1]

    def in_report(self, selector):
        self.browser.switch_to.frame(self.one("iframe"))
        found = self.until(lambda: self.shown("footer") and [self.shown(selector)])[0]
        self.browser.switch_to.default_content()
        return found

    def agrees_with_the_command(self, *files, options=()):
        """The whole JSON report is the same, so every count is."""
        self.run(*files)
        for file in files:
            if not Path(Path(file).name).exists():
                os.symlink(file, Path(file).name)
        names = [Path(file).name for file in files if Path(file).suffix != ".csv"]
        # The page always draws a plan, and with it come the warnings about locations.
        command = [PROGRAM, "check", "--format=json", "-or.html", *options, *names]
        done = subprocess.run(command, capture_output=True, check=False)
        report = json.loads(self.report("json"))
        self.one("#clear").click()
        return report == json.loads(done.stdout)


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    with start(tmp_path_factory.mktemp("profile"), logs_requests=True) as opened:
        opened.get("about:blank")
        opened.get_log("performance")
        yield opened


@pytest.fixture
def page(chromium, idsieve, tmp_path):
    yield Page(chromium, tmp_path / "downloads")
    events = [json.loads(entry["message"])["message"] for entry in chromium.get_log("performance")]
    urls = {
        event["params"]["request"]["url"]
        for event in events
        if event["method"] == "Network.requestWillBeSent"
    }
    assert {url for url in urls if not url.startswith("blob:")} == {PAGE.as_uri()}
    assert chromium.get_log("browser") == []


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    path = tmp_path_factory.mktemp("large") / "large.ifc"
    with path.open("w") as out:
        out.write(HEADER)
        out.writelines(
            f"#{n}=IFCWALL('{n:022}',$,'Wall {n:040}',$,$,$,$,$,$);\n" for n in range(1, 2_000_000)
        )
        out.write("ENDSEC;END-ISO-10303-21;\n")
    yield path
    path.unlink()


def test_the_example_by_keyboard(page):
    keys = ActionChains(page.browser)
    keys.send_keys(Keys.TAB, Keys.TAB, Keys.ENTER).perform()
    assert page.status() == "fail Specifications: 2 failed, 4 passed."
    assert page.in_report(".plan h2") == ["Where the failures are"]
    reached = []
    for _ in range(8):
        keys.send_keys(Keys.TAB).perform()
        reached.append(page.browser.switch_to.active_element.accessible_name.strip())
    assert reached[:2] == ["Remove all", "Also check that each model is valid IFC"]
    assert reached[2:7] == ["HTML", "BCF", "Excel", "JSON", "The report"]
    assert_fits_a_phone(page.browser)


def test_each_saved_report_is_the_commands(page, idsieve):
    page.run("road.ids", "road.ifc")
    idsieve("check", "road.ids", "road.ifc", *(f"-or.{ending}" for ending in ("html", "bcf", "xlsx", "json")))

    def undated(content):
        return re.sub(rb"\d{4}-\d\d-\d\d[T ][\d:]+", b"", content)

    def members(content):
        archive = zipfile.ZipFile(io.BytesIO(content))
        return {name: name.endswith(".png") or undated(archive.read(name)) for name in archive.namelist()}

    def cells(content):
        return [
            [[cell or None for cell in row] for row in sheet.values]
            for sheet in openpyxl.load_workbook(io.BytesIO(content))
        ]

    for ending, read in [("html", undated), ("bcf", members), ("xlsx", cells), ("json", json.loads)]:
        name, content = page.saved(f"#save [value={ending}]")
        assert name == f"road-report.{ending}"
        assert read(content) == read(Path(f"r.{ending}").read_bytes())


def test_official_cases_and_traps(page, shared):
    cases = [
        *sorted((shared / "cases/official").rglob("*.ids")),
        *sorted((shared / "cases/traps").rglob("*.ids")),
    ]
    assert len(cases) >= 322 + 39
    wrong = []
    for number, ids in enumerate(cases):
        files = [shutil.copy(file, f"{number}{file.suffix}") for file in (ids, ids.with_suffix(".ifc"))]
        wrong += [] if page.agrees_with_the_command(*files) else [ids.name]
    assert wrong == []


def test_numbers_beyond_32_bits(page):
    limit = '<xs:restriction base="xs:string"><xs:maxLength value="4294967296"/></xs:restriction>'
    Path("long.ids").write_text(
        re.sub(
            "<xs:restriction.*?</xs:restriction>", limit, Path("road.ids").read_text(), count=1, flags=re.S
        )
    )
    Path("long.ifc").write_text(
        re.sub(r"#(\d+)", lambda found: f"#{int(found[1]) << 33}", Path("road.ifc").read_text())
    )
    assert limit in Path("long.ids").read_text()
    assert page.agrees_with_the_command("long.ids", "long.ifc")


def test_real_probes(page, shared):
    with (shared / "real/expected.tsv").open() as table:
        pairs = {(row[1], row[0]) for row in list(csv.reader(table, delimiter="\t"))[1:]}
    assert {str(probe.relative_to(shared / "real")) for probe in shared.glob("real/probes/*.ids")} <= {
        ids for ids, _ in pairs
    }
    assert [
        pair
        for pair in sorted(pairs)
        if not page.agrees_with_the_command(*(shared / "real" / name for name in pair))
    ] == []


def test_validation_of_an_archive_and_of_a_model_with_faults(page):
    Path("faulty.ifc").write_text(
        Path("road.ifc").read_text().replace(".T.", ".X.").replace("(#1,", "(#99999,")
    )
    with zipfile.ZipFile("road.ifczip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write("road.ifc")
    page.one("#validate").click()
    assert page.run("road.ifczip").startswith("pass")
    page.one("#clear").click()
    page.one("#practice").click()
    assert page.agrees_with_the_command(
        "road.ids", "faulty.ifc", "road.ifczip", options=["--validate", "--practice"]
    )


def test_project_rules_find_their_code_list(page):
    Path("rules.toml").write_text(RULES)
    Path("codes.csv").write_text("Code\nSurface course\n")
    Path("other.csv").write_text("Code\n")
    assert not page.run("rules.toml", "road.ifc", "other.csv").startswith(("pass", "fail"))
    assert "add it to the page too" in page.report("json").decode()
    assert page.run("codes.csv").startswith("fail")
    assert [facts.split(",")[0] for facts in page.shown("#files .muted")] == [
        "rules",
        "model",
        "a table that no rule names",
        "code list",
    ]
    assert json.loads(page.report("json"))["results"][0]["specifications"][0]["failed"] == 3


def test_files_of_one_name_are_not_taken_for_each_other(page):
    Path("other").mkdir()
    Path("rules.toml").write_text(RULES)
    Path("codes.csv").write_text("Code\nSurface course\n")
    Path("other/CODES.csv").write_text("Code\nSub-base\n")
    assert page.run("rules.toml", "road.ifc", "codes.csv").startswith("fail")
    assert not page.run("other/CODES.csv").startswith(("pass", "fail"))
    assert "several lists have this name" in page.report("json").decode()
    page.one("#clear").click()

    mended = Path("road.ifc").read_text().replace("N 2", "N2")
    Path("other/road.ifc").write_text(mended)
    page.run("road.ids", "road.ifc")
    assert "3 failed" in page.run("other/road.ifc")
    assert "3 failed" in page.run("other/road.ifc")
    Path("road.ifc").write_text(mended)
    os.utime("road.ifc", (1e9, 1e9))
    assert "2 failed" in page.run("road.ifc")
    assert page.shown("#files .name") == ["road.ids", "(2)/road.ifc", "road.ifc"]


def test_an_ids_alone_is_told_audited_and_mended(page, idsieve):
    Path("draft.ids").write_text(Path("road.ids").read_text().replace("IFCCOURSE", "IfcCourse"))
    assert "Add a model" in page.run("draft.ids")
    told = [
        line.strip().removeprefix("- ")
        for line in idsieve("show", "draft.ids", status=0).splitlines()
        if line
    ]
    assert (
        page.shown("section > :is(.title, .about, .heading, .remark, .subject, .requirement, .instruction)")
        == told
    )
    findings = json.loads(idsieve("lint", "draft.ids", "--format=json", status=0))["results"][0]["findings"]
    assert findings and page.shown(".audit li b") == [finding["message"] for finding in findings]
    assert page.saved(".mended button") == (
        "draft-mended.ids",
        idsieve("fix", "draft.ids", status=0).encode(),
    )
    assert_fits_a_phone(page.browser)


def test_dropping_a_model_and_then_rules_and_then_its_next_version(page):
    assert "Nothing is checked yet" in page.drop(".zone", "road.ifc")
    assert "IfcCourse4" in page.shown(".counts tr") and not page.shown("#save")
    assert_fits_a_phone(page.browser)
    assert "2 failed" in page.drop(".zone", "road.ids")
    page.in_report("h1")
    Path("next.ifc").write_text(Path("road.ifc").read_text().replace("N 2", "N2"))
    assert "3 failed" in page.drop("iframe", "next.ifc")


def test_a_broken_model_is_an_error_beside_the_others(page):
    Path("cut.ifc").write_bytes(Path("road.ifc").read_bytes()[:3000])
    Path("notes.txt").write_text("[[rule]]")
    assert page.run("road.ids", "cut.ifc", "notes.txt", "road.ifc").startswith("error")
    notices = " ".join(page.in_report("p.notice"))
    assert "cut.ifc: line" in notices and "notes.txt: this is neither an IFC model" in notices
    assert len(page.in_report(".spec .name")) == 6


def test_a_file_that_has_changed_gives_no_verdict(page):
    page.run("road.ids", "road.ifc")
    Path("road.ifc").write_text(HEADER)
    os.utime("road.ifc", (1e9, 1e9))
    page.one("#validate").click()
    assert page.status().startswith("error")
    assert "add the file again" in page.in_report("p.notice")[0]


def test_names_and_model_text_stay_text(page):
    markup = "<img src=x onerror=alert(1)>"
    Path(f"{markup}.ifc").write_text(Path("road.ifc").read_text().replace("Surface course", markup))
    Path("marked.ids").write_text(
        Path("road.ids").read_text().replace("Courses", markup.replace("<", "&lt;"))
    )
    page.run(f"{markup}.ifc")
    assert page.shown("h2") == [f"{markup}.ifc"] and not page.shown("img")
    page.run("marked.ids")
    assert markup in page.in_report("h1")[0] and not page.in_report("img")
    page.one("#files button").click()
    page.status()
    assert any(markup in heading for heading in page.shown("h4")) and not page.shown("img")


def test_progress_and_cancel(page, large):
    page.one("#validate").click()
    page.choose("road.ids", large)
    page.until(lambda: re.fullmatch(r"large.ifc: .* of \d+ MB", page.one("#doing").text))
    page.one("#cancel").send_keys(Keys.ENTER)
    assert page.status() == "Cancelled, so there is no result."
    assert not page.shown("iframe, #save")
    page.one("#again").click()
    assert page.shown("#cancel")
    page.one("#clear").click()
    page.one("#example").click()
    page.until(lambda: page.shown("#files .name") == ["road.ids", "road.ifc"])
    assert page.status().startswith("fail Specifications: 2 failed")


def test_running_out_of_memory_points_to_the_command(idsieve, tmp_path, large):
    with start(tmp_path / "profile", "js-flags=--wasm-max-mem-pages=1000") as browser:
        page = Page(browser, tmp_path / "downloads")
        status = page.run("road.ids", large)
        assert "ran out of memory" in status and "idsieve check" in status
        page.one("#files li:last-child button").click()
        assert page.run("road.ifc").startswith("fail")


def test_the_policy_forbids_requests(page):
    with socket.create_server(("127.0.0.1", 0)) as server:
        script = """const [url, done] = arguments;
            const image = new Promise((failed) => Object.assign(new Image(), { onerror: failed, src: url }));
            Promise.allSettled([fetch(url), image]).then(() => done())"""
        page.browser.execute_async_script(script, f"http://127.0.0.1:{server.getsockname()[1]}/")
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    assert any("Content Security Policy" in entry["message"] for entry in page.browser.get_log("browser"))
    page.browser.get_log("performance")
    page.browser.refresh()
