"""Takes a filled-in form, and gives the `Order` that a task carries out.

The form is spelled as a command line, and the command's own parser turns that into keywords. So the page
and the command cannot differ, and the page can show the command that gives the same result.
"""

import re
import shlex
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click

from sheetgen.core.errors import SheetgenError
from sheetgen.web.fields import FormField
from sheetgen.web.store import Store, StoredFile, free_name, new_key
from sheetgen.workbook.template_file import built_in_names

#: A form's values by name. Browsers send several for one name.
Form = Mapping[str, Sequence[str]]


@dataclass
class Order:
    """What a task is asked to do."""

    fields: dict[str, FormField]
    #: The values of the fields that are filled in. Files go by their names in the task's folder.
    given: dict[str, list[str]] = field(default_factory=dict)
    uploads: dict[str, Path] = field(default_factory=dict)
    keywords: dict[str, Any] = field(default_factory=dict)
    #: What is to be shown, which is no option of the command.
    view: dict[str, str] = field(default_factory=dict)
    #: The files that the task has made, by their keys.
    made: dict[str, StoredFile] = field(default_factory=dict)

    def fill(self, form: Form, store: Store) -> None:
        for name, sent in form.items():
            values = [line.strip() for value in sent for line in value.splitlines() if line.strip()]
            if name not in self.fields:
                self.view[name] = sent[-1]
            elif values:
                self.given[name] = self._checked(self.fields[name], values, store)

    def _checked(self, asked: FormField, values: list[str], store: Store) -> list[str]:
        # Where two controls share a name, such as a country and its region, the later one refines.
        if asked.kind != "lines" and asked.name != "submissions":
            values = values[-1:]
        if asked.kind == "switch" and values[0] not in asked.choices:
            raise SheetgenError(f"{asked.flag} cannot be {values[0]!r}.", option=asked.name)
        if asked.kind != "file" or (asked.name == "template" and values[0] in built_in_names()):
            return values
        return [self._take(store.get(key, asked.name)) for key in values]

    def _take(self, file: StoredFile) -> str:
        name = free_name(file.name, self.uploads)
        self.uploads[name] = file.path
        return name

    def parse(self, command: click.Command) -> None:
        options = [name for name in self.given if self.fields[name].flag]
        words = ["=".join(self.fields[name].words(value)) for name in options for value in self.given[name]]
        stand_ins = ["-" for one in command.params if isinstance(one, click.Argument) and one.required]
        try:
            parsed = command.make_context(command.name, [*words, *stand_ins], help_option_names=[]).params
        except click.UsageError as error:
            name = getattr(getattr(error, "param", None), "name", None)
            place = f"{self.fields[name].label}: " if name in self.fields else ""
            raise SheetgenError(place + error.message, option=name) from None
        self.keywords = {name: parsed[name] for name in options}

    def file(self, name: str, missing: str) -> str:
        """The name of an upload that the task needs."""
        if name not in self.given:
            raise SheetgenError(missing)
        return self.given[name][0]

    def free(self, name: str) -> str:
        """A name for a result that no upload has."""
        return free_name(name, self.uploads)

    def offer(self, path: str | Path) -> dict[str, str]:
        """Keep a file for download."""
        key, path = new_key(), Path(path).resolve()
        self.made[key] = StoredFile(path, path.name)
        return {"key": key, "name": path.name}

    def command(self, name: str, *more: str) -> str:
        return command_line(name, *self._words(), *more)

    def _words(self) -> Iterator[str]:
        for name, asked in sorted(self.fields.items(), key=lambda item: bool(item[1].flag)):
            for value in self.given.get(name, ()):
                yield from asked.words(value)


def command_line(*words: str) -> str:
    """Quoted for this computer's shell."""
    return " ".join(map(_windows_quoted if sys.platform == "win32" else shlex.quote, ["sheetgen", *words]))


def _windows_quoted(word: str) -> str:
    return word if re.fullmatch(r"[\w.=-]+", word) else '"' + word.replace('"', '""') + '"'
