"""speed.py ARCHIVE...: the seconds that the page takes to list and test each, beside kbzip -t on one thread."""

import subprocess
import sys
import time
from pathlib import Path

from selenium.webdriver.common.by import By

from browser import PAGE, start_chromium
from harness import KBZIP


def seconds_until_idle(browser, start):
    began = time.perf_counter()
    start()
    while not browser.find_element(By.ID, "work").get_property("hidden"):
        time.sleep(0.05)
    return time.perf_counter() - began


def main():
    print("archive,seconds to list,seconds to test,seconds for kbzip -t -n1,notice")
    with start_chromium() as browser:
        for path in (Path(name).resolve() for name in sys.argv[1:]):
            browser.get(PAGE.as_uri())
            listing = seconds_until_idle(browser, lambda: browser.find_element(By.ID, "picker").send_keys(str(path)))
            testing = seconds_until_idle(browser, browser.find_element(By.ID, "test").click)
            native = seconds_until_idle(browser, lambda: subprocess.run([KBZIP, "-t", "-n1", path], check=True))
            print(f"{path.name},{listing:.2f},{testing:.2f},{native:.2f},{browser.find_element(By.ID, 'notice').text}")


if __name__ == "__main__":
    main()
