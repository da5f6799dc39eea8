from pathlib import Path

import pytest
from browser import assert_fits_a_phone, one, shown, start
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    with start(tmp_path_factory.mktemp("profile")) as opened:
        yield opened


@pytest.fixture
def page(chromium):
    chromium.set_window_size(1200, 900)
    yield chromium
    assert chromium.get_log("browser") == []
    assert chromium.execute_script("return performance.getEntriesByType('resource').length") == 0


@pytest.fixture
def report(page, idsieve):
    idsieve("check", "road.ids", "road.ifc", "-o", "r.html")
    page.get(Path("r.html").resolve().as_uri())
    return page


def test_the_filter_and_the_search(report):
    assert len(shown(report, ".spec .name")) == 6
    one(report, "#failures").click()
    assert shown(report, ".spec .name") == [
        "Courses are at least 30 mm thick",
        "Guardrails have a containment level",
    ]
    assert shown(report, ".row .name") == ["IfcCourse", "IfcRailing"]
    one(report, "#search").send_keys("guardrail SOUTH")
    assert shown(report, ".copy") == ["0Road00000000000000054"]


def test_drilling_down_and_copying_by_keyboard(report):
    assert shown(report, ".copy") == []
    for _ in range(40):
        ActionChains(report).send_keys(Keys.TAB).perform()
        active = report.switch_to.active_element
        if active.tag_name == "summary" and "ContainmentLevel" in active.text:
            break
    ActionChains(report).send_keys(Keys.ENTER, Keys.TAB, Keys.TAB, Keys.ENTER).perform()
    WebDriverWait(report, 10).until(lambda _: one(report, "#said").text.startswith("Copied"))
    one(report, "#search").send_keys(Keys.CONTROL, "v")
    assert one(report, "#search").get_attribute("value") == "0Road00000000000000053"


def test_the_plan_is_filtered_and_a_mark_leads_to_its_row(report):
    assert one(report, ".drawn").text == "All 4 failures are drawn."
    choice = Select(one(report, ".choice"))
    choice.select_by_index(next(at for at, option in enumerate(choice.options) if "25 mm" in option.text))
    assert one(report, ".drawn").text == "The failure is drawn."
    bars = report.find_elements("css selector", ".bars button:enabled")
    assert [bar.get_attribute("title") for bar in bars] == ["From km 12+300: 1"]
    # The one mark is now in the middle.
    report.execute_script("document.querySelector('canvas').scrollIntoView({block: 'center'})")
    one(report, "canvas").click()
    assert shown(report, "tr.chosen .copy") == ["0Road00000000000000020"]


def test_a_plan_says_when_it_shows_only_the_listed_failures(page, idsieve):
    idsieve("check", "road.ids", "road.ifc", "-o", "r.html", "--max-failures", "1")
    page.get(Path("r.html").resolve().as_uri())
    assert one(page, ".drawn").text.startswith("2 of 4 failures are drawn. Only the listed failures are")


def test_print_opens_every_failure_and_a_phone_needs_no_scrolling(report):
    report.execute_script("dispatchEvent(new Event('beforeprint'))")
    assert len(shown(report, ".copy")) == 4
    assert_fits_a_phone(report)


def test_long_names_keep_the_failure_table_on_the_page(page, idsieve, shared):
    files = [shared / "real/ids/nl-wooden-windows.ids", shared / "real/models/revit-wooden-windows.ifc"]
    idsieve("check", *files, "-o", "r.html")
    page.get(Path("r.html").resolve().as_uri())
    page.execute_script("document.querySelectorAll('details').forEach((details) => (details.open = true))")

    def largest(selector, measure):
        script = f"return Math.max(...[...document.querySelectorAll(arguments[0])].map((it) => {measure}))"
        return page.execute_script(script, selector)

    for width in (1200, 1000, 800, 360):
        screen = {"width": width, "height": 700, "deviceScaleFactor": 1, "mobile": False}
        page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        overflow = largest(".scroll, td:has(.copy)", "it.scrollWidth - it.clientWidth")
        height = largest("tr.item", "it.offsetHeight")
        page.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
        assert overflow == 0, width
        assert width < 1000 or height < 35, width
    assert largest("td", "it.scrollWidth > it.clientWidth && !it.title") == 0


def test_markup_in_a_model_is_shown_and_not_run(page, idsieve):
    markup = '</script><img src=x onerror="document.title=1">'
    Path("road.ifc").write_text(Path("road.ifc").read_text().replace("Surface course", markup))
    idsieve("check", "road.ids", "road.ifc", "-o", "r.html")
    page.get(Path("r.html").resolve().as_uri())
    one(page, "#search").send_keys("onerror")
    assert markup in shown(page, "td")
    assert page.find_elements("css selector", "img") == []


def test_the_dashboard_after_two_nights(page, idsieve, waivers):
    config = f"output = 'out'\nwaivers = '{waivers}'\n[[check]]\nmodels = ['*.ifc']\nids = ['road.ids']\n"
    Path("night.toml").write_text(config)
    idsieve("batch", "night.toml")
    Path("road.ifc").write_text(Path("road.ifc").read_text().replace("N 2", "N2").replace("'C31'", "'31'"))
    Path("empty.ifc").touch()
    idsieve("batch", "night.toml", status=2)
    page.get(Path("out/index.html").resolve().as_uri())

    assert shown(page, "#new, #fixed, #open, #waived") == ["1", "2", "1", "1"]
    assert "empty.ifc: the file is empty" in one(page, ".notice").text
    assert len(page.find_elements("css selector", ".chart g")) == 2
    assert shown(page, ".matrix tbody a") == ["empty.ifc", "road.ifc"]
    assert_fits_a_phone(page)
    one(page, "#search").send_keys("road.ifc")
    assert shown(page, ".matrix tbody a") == ["road.ifc"]
    one(page, ".matrix tr:not([hidden]) a").click()
    assert page.title == "FAIL: road.ifc"
