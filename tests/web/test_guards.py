"""What the server refuses, and what it never does with what it is given."""

import io
import re
import zipfile
from pathlib import Path

import pytest

from sheetgen.reading.source import MAX_BYTES
from sheetgen.web.fields import fields_of
from sheetgen.web.store import free_name, plain_name
from tests.web.asking import HOME, MARKUP, PORT, SALES, STORES, TOKEN, handmade


def requests(app):
    for rule in app.url_map.iter_rules():
        path = re.sub("<[^>]*>", "page.js", rule.rule)
        yield from ((method, path) for method in rule.methods)


@pytest.mark.parametrize("token", ["", "/wrong", f"/{TOKEN[:-1]}", f"/{TOKEN}x", "/é"])
def test_every_route_refuses_without_the_token(client, site, token):
    for method, path in [*requests(client.app), ("GET", f"/{TOKEN}/no-such-route")]:
        answer = client.app.test_client().open(path.replace(f"/{TOKEN}", token), HOME, method=method)
        assert answer.status_code == 403, (method, path)
        assert TOKEN not in answer.text + str(answer.headers)
    assert not site.quit.is_set()


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": f"other.example:{PORT}"},
        {"Host": f"127.0.0.1.other.example:{PORT}"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://other.example"},
        {"Origin": f"http://127.0.0.1:{PORT + 1}"},
        {"Origin": "null"},
    ],
)
def test_every_route_refuses_another_host_or_origin(client, site, headers):
    for method, path in requests(client.app):
        assert client.app.test_client().open(path, HOME, method=method, headers=headers).status_code == 403
    assert not site.quit.is_set()
    assert client.open("", headers={"Origin": HOME}).status_code == 200


@pytest.mark.parametrize("path", ["", "static/page.js", "no-such-route"])
def test_every_answer_has_the_strict_policy(client, path):
    headers = client.open(path).headers
    policy = dict(part.split(None, 1) for part in headers["Content-Security-Policy"].split(";"))
    assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
    assert set(policy.values()) == {"'none'", "'self'"}
    assert (headers["Cache-Control"], headers["X-Content-Type-Options"]) == ("no-store", "nosniff")


def test_nothing_is_loaded_from_elsewhere(client):
    files = [path.read_text(encoding="utf-8") for path in Path(client.app.static_folder).iterdir()]
    for text in [client.open("").text, *files]:
        assert set(re.findall(r"\w+://[^\s\"']*", text)) <= {"http://www.w3.org/2000/svg"}


def test_an_upload_over_the_limit_is_refused_unread(client, site):
    body, before = io.BytesIO(b"1\n2\n"), set(site.jobs.store.folder.iterdir())
    claimed = {"CONTENT_LENGTH": str(MAX_BYTES + 1)}
    assert client.open("files", "POST", input_stream=body, environ_overrides=claimed).status_code == 413
    assert body.tell() == 0 and set(site.jobs.store.folder.iterdir()) == before


def test_no_field_reads_or_writes_a_path(client, site, tmp_path):
    (secret := tmp_path / "secret.csv").write_text("Month,Confidential\n2020-01-01,Confidential\n")
    data = client.upload("sales.csv", SALES)
    for name, field in fields_of(site.commands["build"]).items():
        problem = client.problem("preview", **{"data": data, name: str(secret)})
        assert problem and "Confidential" not in problem, name
        assert ("not here" in problem) == (field.kind == "file"), name
    assert "not here" in client.problem("grade", assignment=str(tmp_path), submissions=str(tmp_path))
    assert "not here" in client.problem("check", book=str(secret))
    client.result("build", data=data, template="mccombs", output=str(tmp_path / "out.xlsx"), force="yes")
    assert list(tmp_path.iterdir()) == [secret]
    for path in (f"files/{secret}", "files/..", "static/../app.py", "static/%2e%2e/app.py"):
        assert client.open(path, follow_redirects=True).status_code == 404


def test_a_value_cannot_become_an_option(client):
    problem = client.problem("preview", data=client.upload("sales.csv", SALES), value="--help")
    assert "no column '--help'" in problem.text.lower()


@pytest.mark.parametrize(
    ("name", "plain"),
    [
        ("Umsätze 2024.csv", "Umsätze 2024.csv"),
        ("../../sales.csv", "sales.csv"),
        ("C:\\data\\sales.csv", "sales.csv"),
        ("..", "file"),
        ("-", "file"),
        ("--force.csv", "force.csv"),
        ("NUL.csv", "NUL_.csv"),
        ("a\0<b>.csv", "a _b_.csv"),
        ("é" * 300 + ".csv", "é" * 50 + ".csv"),
    ],
)
def test_a_name_stays_a_name(name, plain):
    assert plain_name(name) == plain


def test_two_files_of_one_name_are_both_kept():
    assert free_name("hw.xlsx", ["HW.xlsx", "hw-2.xlsx"]) == "hw-3.xlsx"


def test_names_and_cells_stay_text(client):
    quoted = f"{MARKUP}' onfocus='x"
    stores = client.upload("stores.csv", STORES.replace("North", quoted).replace("Sales", MARKUP))
    roster = client.upload("roster.csv", f"id,name\ns1,{MARKUP}\n")
    private = client.downloads(client.result("assign", roster=roster, template="mccombs"))
    pieces = [
        client.problem("preview", data=stores),
        client.problem("preview", data=stores, horizon=quoted),
        client.result("preview", data=stores, by="Store"),
        client.result("check", book=client.upload("book.xlsx", handmade(MARKUP))),
        client.result(
            "grade",
            assignment=client.upload("private.zip", private["assignment-private.zip"]),
            submissions=client.upload("s1.xlsx", b"no workbook"),
        ),
    ]
    for piece in pieces:
        assert MARKUP in piece.text and "<img" not in piece and "' onfocus" not in piece


def test_a_workbook_that_unpacks_to_too_much_is_refused(client):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        archive.writestr("xl/workbook.xml", bytes(40_000_000))
    problem = client.problem("check", book=client.upload("bomb.xlsx", content.getvalue()))
    assert "bomb.xlsx" in problem and "sheetgen failed" not in problem
