"""Headless Chromium, for the tests and for benches/in_browser.py."""

import os
import shutil
from pathlib import Path

from selenium import webdriver

FLAGS = """headless disable-gpu disable-quic no-first-run
    disable-background-networking disable-component-update disable-sync"""


def start(profile: Path, *flags: str, logs_requests: bool = False) -> webdriver.Chrome:
    browser, driver = shutil.which("chromium"), shutil.which("chromedriver")
    assert browser and driver, "install chromium and chromium-driver"
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    for flag in [*FLAGS.split(), f"user-data-dir={profile}", *flags]:
        options.add_argument(f"--{flag}")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    logs = {"browser": "SEVERE"} | ({"performance": "INFO"} if logs_requests else {})
    options.set_capability("goog:loggingPrefs", logs)
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


def one(page, selector):
    return page.find_element("css selector", selector)


def shown(page, selector):
    script = """return [...document.querySelectorAll(arguments[0])]
        .filter((element) => element.checkVisibility()).map((element) => element.textContent.trim())"""
    return page.execute_script(script, selector)


def assert_fits_a_phone(page):
    phone = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    page.execute_script("document.querySelectorAll('details').forEach((details) => (details.open = true))")
    width = page.execute_script("return document.documentElement.scrollWidth")
    page.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert width <= 360
