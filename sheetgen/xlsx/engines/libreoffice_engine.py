"""LibreOffice Calc as an engine. It takes the bytes of workbooks, and gives the values that Calc saves.

Calc runs without a window and with a profile of its own, on copies that hold no stored results.
"""

import io
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from sheetgen.core.errors import SheetgenError, TimeLimitError
from sheetgen.core.remedies import Note, Remedy, spell
from sheetgen.xlsx import scratch
from sheetgen.xlsx.engines.values import BookValues, Values
from sheetgen.xlsx.reader import read_book

#: The time that LibreOffice gets to start, on top of that for each file.
START_SECONDS = 60
#: Unless the caller sets a limit, a file gets this many seconds, and one more for each so many bytes.
_SECONDS_PER_FILE = 10
_BYTES_PER_SECOND = 20_000
# Some versions silently ignore the files after about the 250th, and Windows limits a command's length.
FILES_PER_START = 200

_USUAL_PLACES = (
    "/Applications/LibreOffice.app/Contents/MacOS/soffice",
    r"C:\Program Files\LibreOffice\program\soffice.exe",
    r"C:\Program Files (x86)\LibreOffice\program\soffice.exe",
)
_STORED_RESULT = re.compile(rb"(</f>|<f\b[^>]*/>)\s*(?:<v\s*/>|<v\b[^>]*>[^<]*</v>)")
_CHARTS = re.compile(rb"<drawing\b[^>]*/>")
_SETTINGS = (
    ("Calc/Formula/Load", "OOXMLRecalcMode", "0"),  # Always.
    ("Calc/Content/Update", "Link", "1"),  # Never.
    ("Common/Security/Scripting", "DisableMacrosExecution", "true"),
    ("Common/Misc", "UseOpenCL", "false"),
    # In a full recalculation with threads, version 7.4 now and then leaves a cell at 0.
    ("Calc/Formula/Calculation", "UseThreadedCalculationForFormulaGroups", "false"),
)


def _program() -> str | None:
    return next(filter(None, map(shutil.which, ("soffice", "libreoffice", *_USUAL_PLACES))), None)


def missing() -> str | None:
    if _program():
        return None
    advice = f"Install it, or leave out {spell('engine')}."
    return Note(
        f"LibreOffice is not installed, or soffice is not on the PATH. {advice}", [Remedy.of(engine=None)]
    )


def recalculate_many(contents: Sequence[bytes], seconds: float | None) -> list[Values]:
    saved = resave([without_results(content) for content in contents], seconds)
    return [BookValues(read_book(content)) for content in saved]


def without_results(content: bytes) -> bytes:
    """The same workbook with no stored result for LibreOffice to show in place of its own.

    Its charts go too: they take longer to load and save than the cells do.
    """
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(output, "w") as copy:
        for name in source.namelist():
            part = source.read(name)
            if "worksheets/" in name:
                part = _CHARTS.sub(b"", _STORED_RESULT.sub(rb"\1", part))
            copy.writestr(name, part)
    return output.getvalue()


def resave(contents: Sequence[bytes], seconds: float | None = None) -> list[bytes]:
    """Each workbook as LibreOffice saves it after opening and recalculating it."""
    temporary = Path(tempfile.gettempdir())
    for left in scratch.left_folders(temporary):
        scratch.remove(left)
    with scratch.draft_folder(temporary, private=True) as folder:
        _write_profile(folder / "profile")
        files = [f"{number}.xlsx" for number in range(len(contents))]
        for file, content in zip(files, contents, strict=True):
            (folder / file).write_bytes(content)
        limits = [_usual_seconds(content) if seconds is None else seconds for content in contents]
        for first in range(0, len(files), FILES_PER_START):
            batch = slice(first, first + FILES_PER_START)
            _convert(folder, files[batch], START_SECONDS + sum(limits[batch]))
        try:
            return [(folder / "saved" / file).read_bytes() for file in files]
        except FileNotFoundError:
            raise SheetgenError(
                "LibreOffice could not open the workbook. Check that its Calc component is installed."
            ) from None


def _usual_seconds(content: bytes) -> float:
    return _SECONDS_PER_FILE + len(content) / _BYTES_PER_SECOND


def _write_profile(profile: Path) -> None:
    """A profile of our own leaves the user's settings and open windows alone."""
    items = "".join(
        f'<item oor:path="/org.openoffice.Office.{path}">'
        f'<prop oor:name="{name}" oor:op="fuse"><value>{value}</value></prop></item>'
        for path, name, value in _SETTINGS
    )
    (profile / "user").mkdir(parents=True)
    (profile / "user" / "registrymodifications.xcu").write_text(
        f'<?xml version="1.0"?><oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>',
        encoding="utf-8",
    )


def _convert(folder: Path, files: list[str], seconds: float) -> None:
    command = [str(_program()), f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    command += ["--norestore", "--convert-to", "xlsx:Calc MS Excel 2007 XML", "--outdir", "saved", *files]
    quiet = subprocess.DEVNULL
    try:
        process = subprocess.Popen(
            command, cwd=folder, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True
        )
    except OSError as error:
        raise SheetgenError(f"LibreOffice could not be started ({error.strerror}). Reinstall it.") from None
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        raise TimeLimitError(
            f"LibreOffice did not finish within {seconds:,.0f} seconds. Try another engine.",
            option="engine",
            choices=["formualizer", "pycel"],
        ) from None
    finally:
        if process.poll() is None:
            _stop(process)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """soffice is only a launcher, so its children must go too."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True, check=False)
    else:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
