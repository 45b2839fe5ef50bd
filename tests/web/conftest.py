import os
from contextlib import closing

import pytest

from sheetgen.cli.serve import page_commands
from sheetgen.web.app import Site, create_app
from sheetgen.web.jobs import Jobs
from sheetgen.web.store import Store
from tests.web import driving
from tests.web.asking import PORT, TOKEN, Client


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    with closing(Jobs(Store(tmp_path_factory.mktemp("private")))) as jobs:
        yield Site(TOKEN, PORT, page_commands(), jobs)


@pytest.fixture(scope="session")
def client(site):
    """The routes and real workers, with no socket."""
    return Client(create_app(site))


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    if not (driving.BROWSER and driving.DRIVER):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium and chromedriver are not installed.")
    with driving.chromium(tmp_path_factory.mktemp("downloads")) as user:
        yield user


@pytest.fixture(scope="session")
def address(browser, tmp_path_factory):
    with driving.served(tmp_path_factory.mktemp("temporary")) as (_, address):
        yield address


@pytest.fixture
def user(browser, address):
    """On a fresh page. An error of a script, or anything that the security policy blocks, fails the test."""
    browser.open(address)
    browser.driver.get_log("browser")
    yield browser
    assert browser.driver.get_log("browser") == []
