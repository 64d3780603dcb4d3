"""Opening the files that a problem's settings name."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from mga.components import Component
from mga.readers.contents import Contents, read_contents
from mga.readers.names import clean_name
from mga.readers.source import Source
from mga.settings.problem import ProblemSettings, locate_file


@dataclass(frozen=True)
class Files:
    """Opens files with the user's options, and gathers the notes on all of them."""

    settings: ProblemSettings
    folder: Path
    readers: Sequence[Component]
    notes: list[str] = field(default_factory=list)

    def path(self, given: object) -> Path | None:
        """Where a setting that is either a file or written out came from."""
        return locate_file(self.folder, given)[0] if isinstance(given, str) else None

    def open(self, name: str) -> Source:
        path, sheet = locate_file(self.folder, name)
        settings = self.settings
        return Source(
            path,
            sheet=sheet or settings.sheet,
            encoding=settings.encoding,
            decimal={"point": ".", "comma": ",", None: None}[settings.decimal],
            rounding=settings.rounding,
            avoid=tuple(settings.avoid or ()),
            notes=self.notes,
        )

    def read(self, given: str | Sequence[str]) -> Contents:
        """The contents of a file, or of a list of names."""
        if isinstance(given, str):
            return read_contents(self.open(given), self.readers)
        return Contents([clean_name(name) for name in given])
