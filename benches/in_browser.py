"""Times the page and the HTML reports in headless Chromium. Needs Linux, and selenium."""

import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from measure import ROOT
from selenium.webdriver import Chrome

sys.path.append(str(ROOT / "tests/external"))
from browser import start

# The page's own clock, from the choice of files to the verdict and to the report.
STOPWATCH = """window.timed = new Promise((end) => {
    const status = document.querySelector("#status");
    let start, verdict;
    addEventListener("change", () => (start = performance.now()), true);
    new MutationObserver(() => {
        const now = (performance.now() - start) / 1000;
        if (document.querySelector("#status .badge")) verdict ??= now;
        if (document.body.dataset.state !== "working") end([verdict, now, status.textContent]);
    }).observe(status, { childList: true });
})"""


@dataclass
class Timed:
    to_verdict: float
    to_report: float


@contextmanager
def chromium() -> Iterator[Chrome]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile, start(Path(profile)) as browser:
        browser.set_script_timeout(110)
        yield browser


def load(browser: Chrome, page: Path) -> float:
    """Seconds until the page has been drawn."""
    began = time.perf_counter()
    browser.get(page.as_uri())
    browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
    return time.perf_counter() - began


def check(browser: Chrome, *files: str | Path) -> Timed:
    load(browser, ROOT / "dist/idsieve.html")
    # A user takes at least this long to choose.
    time.sleep(2)
    browser.execute_script(STOPWATCH)
    browser.find_element("id", "input").send_keys("\n".join(str(Path(file).resolve()) for file in files))
    to_verdict, to_report, status = browser.execute_async_script("timed.then(arguments[0])")
    if not status.startswith(("pass", "fail")):
        sys.exit(f"the page says: {status}")
    return Timed(to_verdict, to_report)


def megabytes(process: str) -> float:
    """Of a process and all below it. Memory that they share counts once."""
    with suppress(OSError, IndexError):
        own = int(Path(f"/proc/{process}/smaps_rollup").read_text().split("Pss:")[1].split()[0]) * 1024 / 1e6
        lists = Path(f"/proc/{process}/task").glob("*/children")
        return own + sum(megabytes(child) for found in lists for child in found.read_text().split())
    return 0


@contextmanager
def memory(browser: Chrome) -> Iterator[list[float]]:
    """Samples the whole browser's megabytes, five times a second."""
    driver, is_over = str(browser.service.process.pid), threading.Event()
    samples = [megabytes(driver)]

    def sample() -> None:
        while not is_over.wait(0.2):
            samples.append(megabytes(driver))

    threading.Thread(target=sample, daemon=True).start()
    try:
        yield samples
    finally:
        is_over.set()
