"""Opening the files that a problem's settings name."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from mga.extension.components import Component, Configured
from mga.foundation.openings import DAY, WEEK
from mga.readers.calendars import Calendar
from mga.readers.contents import Contents, read_contents
from mga.readers.ledger import Ledger
from mga.readers.names import clean_name
from mga.readers.source import FrameSource, Source
from mga.readers.vocabulary import ON_REQUEST
from mga.scenario.assembly.own_rules import columns_of
from mga.scenario.settings.problem import ProblemSettings, locate_file
from mga.sea.passages import find_passage


@dataclass(frozen=True)
class Files:
    """Opens files with the user's options, and gathers the notes on all of them."""

    settings: ProblemSettings
    folder: Path
    readers: Sequence[Component]
    notes: list[str] = field(default_factory=list)
    frame: Any = None  # This is a table in memory, which takes the place of the file of ports.
    rules: Sequence[Configured] = ()

    @cached_property
    def ledger(self) -> Ledger:
        settings = self.settings
        repeat = {"daily": DAY, "weekly": WEEK, None: 0}[settings.windows_repeat]
        ports, classes = (columns_of(self.rules, table) for table in ("ports", "classes"))
        uses_all, asked = "profit" in settings.objectives or settings.trade == "liner", settings.use
        used = {field for field, use in ON_REQUEST.items() if uses_all or use in (asked or ())}
        used |= {"canal_draft", "kiel"} if settings.states_canals else set()
        chosen = settings.hubs or (settings.only if isinstance(settings.only, list) else [])
        calendar = Calendar(settings.schedule_starts, repeat, hub=chosen[0] if chosen else "")
        if settings.trade == "tramp":  # Its earnings are shown under any objective.
            used.add("revenue")
        ledger = Ledger(settings.columns or {}, ports, classes, calendar, frozenset(used))
        ledger.trade = settings.trade or ledger.trade
        if settings.currency:
            ledger.fix_currency(settings.currency)
        return ledger

    def path(self, given: object) -> Path | None:
        """The file that a setting names, or None if the setting holds the data itself."""
        return locate_file(self.folder, given)[0] if isinstance(given, str) else None

    def open(self, name: str) -> Source:
        if self.frame is not None:
            return FrameSource(self.frame, notes=self.notes, ledger=self.ledger)
        path, sheet = locate_file(self.folder, name)
        settings = self.settings
        source = Source(
            path,
            sheet=sheet or settings.sheet,
            encoding=settings.encoding,
            decimal={"point": ".", "comma": ",", None: None}[settings.decimal],
            rounding=settings.rounding,
            avoid=tuple(find_passage(name) or name for name in settings.avoid or ()),
            notes=self.notes,
            ledger=self.ledger,
        )
        if sheet and source.text and not source.is_json:
            source.note(f"#{sheet} is not used, since this file has no sheets")
        return source

    def read(self, given: str | Sequence[str]) -> Contents:
        """The contents of a file, or of a list of names."""
        if isinstance(given, str):
            return read_contents(self.open(given), self.readers)
        return Contents([clean_name(name) for name in given])

    def read_only_for(self, given: str | Sequence[str], key: str) -> Contents:
        """Read a file for a key that takes only names or distances, and note what else it holds."""
        if not isinstance(given, str):
            return self.read(given)
        source = self.open(given)
        contents = read_contents(source, self.readers)
        rest = [
            repr(contents.headings.get(need, need)) for need in (*contents.needs, *contents.columns)
        ]
        rest += [*contents.rules, *["its positions"] * (contents.positions is not None)]
        if rest and given != self.settings.ports:
            source.note(f"`{key}` does not use {', '.join(rest)}. State them under `ports`")
        return contents
