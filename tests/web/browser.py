"""Drives kbzip-reader.html in headless Chromium, from the disk. KBZIP_PAGE names another than build-web's."""

import os
import shutil
import time
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from harness import ROOT, Case

PAGE = Path(os.environ.get("KBZIP_PAGE", ROOT / "build-web" / "kbzip-reader.html"))
PATIENCE_IN_SECONDS = 300


def start_chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                 "disable-component-update", "disable-sync", "window-size=1100,760"):
        options.add_argument(f"--{flag}")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


class BrowserCase(Case):
    @classmethod
    def setUpClass(cls):
        cls.browser = start_chromium()
        cls.addClassCleanup(cls.browser.quit)

    def tearDown(self):
        # A request would be refused by the page's policy, and so be logged too.
        self.assertEqual([line for line in self.browser.get_log("browser") if line["level"] == "SEVERE"], [])

    def element(self, name):
        return self.browser.find_element(By.ID, name)

    def texts(self, selector):
        return self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)", selector)

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE_IN_SECONDS
        while not (result := condition()):
            self.assertLess(time.monotonic(), deadline, "the page has not got there")
            time.sleep(0.02)
        return result

    def press(self, *keys):
        webdriver.ActionChains(self.browser).send_keys(*keys).perform()


class PageCase(BrowserCase):
    def setUp(self):
        super().setUp()
        self.downloads = self.folder / "downloads"
        self.downloads.mkdir()
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior",
                                     {"behavior": "allow", "downloadPath": str(self.downloads)})

    def open(self, *paths):
        self.browser.get(PAGE.as_uri())
        self.add(*paths)

    def add(self, *paths):
        self.element("picker").send_keys("\n".join(str(self.folder / path) for path in paths))
        self.wait_until_idle()

    def wait_until_idle(self):
        self.wait_until(lambda: self.element("work").get_property("hidden"))

    def notice(self):
        self.wait_until_idle()
        return self.element("notice").text

    def click(self, name):
        self.element(name).click()
        return self.notice()

    def rows(self):
        return self.texts("#list .name")

    def take_download(self):
        """Moves it out of the downloads, and returns its new path."""
        self.assertRegex(self.notice(), "downloads|only the sound files")

        def finished():
            paths = list(self.downloads.iterdir())
            is_partial = any(path.suffix == ".crdownload" or path.name.startswith(".org.") for path in paths)
            return None if is_partial else paths

        [path] = self.wait_until(finished)
        return path.rename(self.folder / f"saved-{path.name}")
