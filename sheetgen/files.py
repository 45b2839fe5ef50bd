"""Writing files so that a reader sees either the old one or the whole new one."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sheetgen.errors import SheetgenError


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the target, then rename into place."""
    # Through a link, replace the file that it points to and keep the link.
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".sheetgen-{os.urandom(6).hex()}.tmp")
    try:
        try:
            with draft.open("xb") as file:
                # A private file stays private. Some file systems have no modes to copy.
                with suppress(OSError):
                    draft.chmod(target.stat().st_mode | stat.S_IWUSR)
                file.write(content)
                file.flush()
                # Without this, a power cut could leave the new name on an empty file.
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            if draft.exists():
                draft.unlink()
    except OSError as error:
        raise SheetgenError(f"{path}: cannot be written ({error.strerror}). {_fix(path, error)}") from None


@contextmanager
def clearing_drafts(folder: Path) -> Iterator[None]:
    """Remove what a killed run left. A draft that outlasts the block is not one that is being written."""
    drafts = list(folder.glob(f".sheetgen-{'[0-9a-f]' * 12}.tmp"))
    yield
    for draft in drafts:
        with suppress(OSError):
            draft.unlink()


def _fix(path: Path, error: OSError) -> str:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return f"Create the folder {path.parent}, or choose another place."
    if isinstance(error, PermissionError):
        return "If it is open in Excel, close it; otherwise choose another place."
    return "Choose another place."
