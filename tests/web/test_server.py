"""The server as a process: its address, its folder, its workers and its end."""

import http.client
import os
import socket
import stat
import sys
import time
import tomllib
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest

from sheetgen.reading.source import MAX_BYTES
from sheetgen.web.order import Order
from tests.web.asking import SALES
from tests.web.driving import served


def wait_for(condition):
    end = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.02)


def status(address, method, path="", body=None, **headers):
    parts = urlsplit(address)
    with closing(http.client.HTTPConnection(parts.netloc, timeout=30)) as connection:
        connection.request(method, parts.path + path, body, headers)
        return connection.getresponse().status


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_serve_listens_on_loopback_and_leaves_nothing_after_quit(tmp_path):
    with served(tmp_path) as (process, address):
        parts, own = urlsplit(address), psutil.Process(process.pid)
        assert [tuple(one.laddr) for one in own.net_connections()] == [("127.0.0.1", parts.port)]
        assert len(parts.path) > 32 and status(f"http://{parts.netloc}/", "GET") == 403
        # Answered though the body never comes.
        assert status(address, "POST", "files", **{"Content-Length": str(MAX_BYTES + 1)}) == 413
        for body in ({"Content-Length": "1000", "Expect": "100-continue"}, {"Transfer-Encoding": "chunked"}):
            assert status(f"http://{parts.netloc}/wrong/", "POST", "files", **body) == 403
        assert status(address, "POST", "files?name=sales.csv", SALES) == 200
        (folder,), workers = tmp_path.iterdir(), own.children()
        assert [path.read_text() for path in folder.iterdir()] == [SALES]
        assert os.name != "posix" or stat.S_IMODE(folder.stat().st_mode) == 0o700
        assert status(address, "POST", "quit") == 200 and process.wait(30) == 0
    assert not folder.exists()
    wait_for(lambda: all(is_gone(worker.pid) for worker in workers))


@pytest.mark.parametrize("ending", ["terminate", "kill"])
def test_uploads_go_however_the_server_ends(tmp_path, ending):
    with served(tmp_path) as (process, address):
        assert status(address, "POST", "files?name=sales.csv", SALES) == 200
        getattr(process, ending)()
        wait_for(lambda: not any(tmp_path.iterdir()))


def test_the_launcher_needs_no_console_opens_the_browser_and_ends_when_unused(tmp_path):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    module, function = project["gui-scripts"]["sheetgen-page"].split(":")
    script = f"""
import sys, webbrowser, {module} as launcher
webbrowser.open = lambda address: print(address, file=sys.__stdout__, flush=True) or True
sys.stdout = sys.stderr = None
launcher._LAUNCHER_IDLE_SECONDS = 3
launcher.{function}()
"""
    with served(tmp_path, [sys.executable, "-c", script]) as (process, address):
        assert status(address, "POST", "here") == 200 and process.wait(30) == 0


def test_a_port_in_use_is_a_plain_error(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run("serve", "--port", taken.getsockname()[1], "--no-browser")
    assert done.exit_code == 2 and "--port 0" in done.output


def test_stuck_work_holds_up_nobody_and_can_be_cancelled(client, site):
    job = site.jobs.start("tests.web.stalling:forever", Order({}))
    wait_for(lambda: job.progress)
    assert client.open(f"jobs/{job.key}").json == {"job": job.key, "progress": [*job.progress]}
    assert "44 quarters" in client.result("preview", example="gap")
    client.open(f"jobs/{job.key}/cancel", "POST")
    assert job.finished.wait(30) and is_gone(job.progress[0])
    assert not (site.jobs.store.folder / job.key).exists()


@pytest.mark.parametrize(
    ("task", "patience", "said"), [("forever", 0.2, "without progress"), ("crash", 60, "broke off")]
)
def test_work_that_hangs_or_crashes_is_an_error_of_its_own(client, site, monkeypatch, task, patience, said):
    with monkeypatch.context() as patch:
        patch.setattr(site.jobs, "patience", patience)
        job = site.jobs.start(f"tests.web.stalling:{task}", Order({}))
        assert said in client.finish({"job": job.key})[1]
    assert "44 quarters" in client.result("preview", example="gap")
