"""The console in headless Chromium, as a person uses it."""

import json
import os
import shutil
import time

from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from tests.support.needs import require

WAIT_SECONDS = 20
QUIET = "disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"


def start_chromium():
    browser, driver = shutil.which("chromium"), shutil.which("chromedriver")
    require(browser and driver, "needs chromium and chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    for flag in (
        "headless",
        "disable-dev-shm-usage",
        "disable-sync",
        "window-size=1440,1000",
        *QUIET.split(),
    ):
        options.add_argument(f"--{flag}")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium does not start as root otherwise.
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


class Page:
    def __init__(self, driver, downloads):
        self.driver = driver
        self._downloads = downloads
        self.origin = None
        self.expected_statuses = set()  # Chromium logs each refused request as an error.
        self._requests = []

    def open(self, process, fragment=""):
        self.origin = f"http://{process.ready['http']}/"
        self.driver.get(self.origin + fragment)

    def leave(self):
        """Stops the polling, as must be done before a venue ends."""
        if self.driver.current_url.startswith("http"):
            self.run("localStorage.clear(); sessionStorage.clear()")
            self.driver.get("about:blank")
        self.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def find(self, selector):
        return self.until(lambda: self.driver.find_elements(By.CSS_SELECTOR, selector))[0]

    def click(self, selector):
        self.find(selector).click()

    def press(self, *keys):
        webdriver.ActionChains(self.driver, duration=0).send_keys(*keys).perform()

    def submit(self, form, **values):
        self.fill(form, **values)
        self.click(f"{form} [name=send]")

    def fill(self, form, **values):
        for name, value in values.items():
            field = self.find(f"{form} [name={name}]")
            if field.tag_name == "select":
                self.find(f'{form} [name={name}] [value="{value}"]')
                Select(field).select_by_value(value)
            else:
                field.clear()
                field.send_keys(value)

    def download(self, selector, name):
        """The text of the file that a click saves."""
        behaviour = {"behavior": "allow", "downloadPath": str(self._downloads)}
        self.driver.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
        self.click(selector)
        file = self._downloads / name
        self.until(lambda: file.exists() and file.stat().st_size)
        text = file.read_text(encoding="utf-8")
        file.unlink()
        return text

    def resize(self, width, height):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def text(self, selector):
        return self.run("return document.querySelector(arguments[0])?.textContent ?? ''", selector)

    def rows(self, table):
        script = "return [...arguments[0].tBodies[0].rows].map(r => [...r.cells].map(c => c.textContent))"
        return self.run(script, self.find(table))

    def shows(self, selector, text):
        self.until(lambda: self.text(selector), lambda shown: text in shown)

    def shows_rows(self, table, rows, columns=slice(None)):
        self.until(lambda: [row[columns] for row in self.rows(table)], lambda shown: shown == rows)

    def until(self, look, is_right=bool):
        deadline = time.monotonic() + WAIT_SECONDS
        while not is_right(seen := look()):
            assert time.monotonic() < deadline, f"the page still shows {seen!r}"
            time.sleep(0.05)
        return seen

    def errors(self):
        expected = [f"status of {status}" for status in self.expected_statuses]
        logged = [entry["message"] for entry in self.driver.get_log("browser") if entry["level"] == "SEVERE"]
        return [message for message in logged if not any(text in message for text in expected)]

    def requests(self):
        """Every URL that the page has asked for so far."""
        for entry in self.driver.get_log("performance"):
            event = json.loads(entry["message"])["message"]
            if event["method"] == "Network.requestWillBeSent":
                self._requests.append(event["params"]["request"]["url"])
        return [url for url in self._requests if url.startswith(("http", "ws"))]
