"""The real server in a process of its own, and a headless Chromium that uses it as a person would."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

SERVE = [sys.executable, "-m", "sheetgen", "serve", "--port", "0", "--no-browser"]
BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
DRIVER = shutil.which("chromedriver")
#: What a laptop's screen of 1366 by 768 leaves of the page.
LAPTOP = (1366, 650)
_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_DROP = """
const [target, name, content] = arguments;
const dataTransfer = new DataTransfer();
dataTransfer.items.add(new File([new Uint8Array(content)], name));
target.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
"""
_PASTE = """
const clipboardData = new DataTransfer();
clipboardData.setData("text/plain", arguments[0]);
document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
"""


@contextmanager
def served(temporary, command=SERVE, **variables):
    """The process and its address. Its private folder is made in `temporary`."""
    environment = os.environ | {"TMPDIR": str(temporary)} | variables
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.terminate()


@contextmanager
def chromium(downloads, size=LAPTOP):
    options = webdriver.ChromeOptions()
    options.binary_location = BROWSER
    # Chromium does not start as root with its sandbox.
    for flag in _FLAGS + (["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        driver.execute_cdp_cmd(
            "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(downloads)}
        )
        user = User(driver, Path(downloads))
        user.resize(*size)
        yield user


class User:
    def __init__(self, driver, downloads):
        self.driver, self.downloads = driver, downloads

    def resize(self, width, height):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def open(self, address):
        self.driver.get("about:blank")
        self.driver.get(address)

    def reload(self):
        self.driver.refresh()
        self.settle()

    def until(self, condition):
        waiting = WebDriverWait(self.driver, 30, 0.05, [StaleElementReferenceException])
        return waiting.until(lambda _: condition())

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def find(self, selector):
        return self.until(lambda: self.all(selector))[0]

    def settle(self):
        self.until(lambda: not self.all("[aria-busy]"))

    def text(self, selector):
        self.settle()
        return self.find(selector).text

    def click(self, selector):
        # A redraw under way would replace the element.
        self.settle()
        self.until(lambda: self._click(self.find(selector)) or True)
        self.settle()

    def press(self, label, wait=True):
        """The visible button, link or label with these words."""
        kinds = "self::button or self::a or self::summary or self::label"
        path = f'//*[{kinds}][starts-with(normalize-space(), "{label}")]'
        found = self.until(
            lambda: [one for one in self.driver.find_elements(By.XPATH, path) if one.is_displayed()]
        )
        self._click(found[0])
        if wait:
            self.settle()

    def _click(self, element):
        # The driver would scroll it to the top, where the header covers it.
        self.driver.execute_script(
            "arguments[0].scrollIntoView({block: 'nearest', inline: 'nearest'})", element
        )
        element.click()

    def type(self, selector, text):
        field = self.find(selector)
        field.send_keys(webdriver.Keys.CONTROL, "a")
        field.send_keys(text or webdriver.Keys.DELETE, webdriver.Keys.TAB)
        self.settle()

    def keys(self, *keys):
        webdriver.ActionChains(self.driver).send_keys(*keys).perform()
        self.settle()

    def drop(self, path, selector="[data-page]:not([hidden])"):
        self.driver.execute_script(_DROP, self.find(selector), path.name, list(path.read_bytes()))
        self.settle()

    def choose(self, selector, *paths):
        self.find(selector).send_keys("\n".join(map(str, paths)))
        self.settle()

    def paste(self, text):
        self.driver.execute_script(_PASTE, text)
        self.settle()

    def download(self, label, name):
        path = self.downloads / name
        path.unlink(missing_ok=True)
        self.press(label)
        self.until(lambda: path.exists() and path.stat().st_size)
        return path
