"""Labelled tables in memory, such as those of pandas, as files that the readers can read."""

from pathlib import Path
from typing import Any

from mga.readers.records import as_rows
from mga.readers.source import Source
from mga.readers.workbooks import Sheet


class FrameSource(Source):
    def __init__(self, frame: Any, **options: Any) -> None:
        super().__init__(Path("the table"), **options)
        headings, values = list(frame.columns), frame.to_numpy().tolist()
        if hasattr(frame, "isna"):
            values = frame.astype(object).mask(frame.isna(), None).to_numpy().tolist()
        labels = list(getattr(frame, "index", ()))
        name = getattr(getattr(frame, "index", None), "name", None)
        # A filtered frame keeps the numbers of its rows, which name nothing.
        if name or any(isinstance(label, str) for label in labels):
            headings = [name or "name", *headings]
            values = [[label, *row] for label, row in zip(labels, values, strict=True)]
        sheet = Sheet("", as_rows([headings, *values], 0), [], {})
        # These stand in for the cached properties that would read a file. Rows count as records.
        vars(self).update(content=b"a table", text="", is_json=True, json=[], _sheet=sheet)
