"""What all parts of the page share: one browser tab's dealings with the desk."""

import asyncio
import tempfile
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from nicegui import events, ui

from mga.desk.desk import Desk, View
from mga.desk.folder import SAILED
from mga.desk.page.guard import MOST_UPLOAD_BYTES
from mga.errors import InputError
from mga.model.wording import printable

LIMIT = f"up to {MOST_UPLOAD_BYTES / 1e6:g} MB"


def sentence(error: InputError | str) -> str:
    """A message without the folders of its file, which are the desk's own."""
    if isinstance(error, InputError):
        file = None if error.cell else error.file and Path(error.file).name
        if file == SAILED:
            cure = "Undo that change, or plan from the start again under Set now"
            return printable(
                f"The tables no longer fit what has been sailed: {error.cause.rstrip('.')}. {cure}"
            )
        error = str(InputError(error.cause, file, error.line))
    return printable(error[:1].upper() + error[1:])


class Tab:
    def __init__(self, desk: Desk, on_change: Callable[[], None]) -> None:
        self.desk, self._on_change = desk, on_change
        self.view = View(-1)  # the one that it shows
        self.is_acting = False
        self._turn, self._client = asyncio.Lock(), ui.context.client

    def notify(self, words: InputError | str) -> None:
        with self._client:
            kind: Any = "negative" if isinstance(words, InputError) else None
            ui.notify(sentence(words), type=kind, multi_line=True, timeout=8000 if kind else 4000)

    def script(self, code: str) -> None:
        self._client.run_javascript(code)

    async def answer(self, dialog: ui.dialog) -> Any:
        """What a dialog submits. It is then removed, unless its tab was closed meanwhile."""
        given = await dialog
        if not dialog.is_deleted:
            dialog.delete()
        return given

    async def ask(self, work: Callable[[], Any]) -> Any:
        """Do slow work in a thread, so that the page goes on answering. None if it is refused."""
        try:
            return await asyncio.to_thread(work)
        except InputError as error:
            self.notify(error)
            return None

    async def act(self, change: Callable[[int], None], revision: int | None = None) -> None:
        """Make a change, which is given the revision that this tab shows. Changes take turns."""
        async with self._turn:
            self.is_acting = True
            try:
                await self.ask(lambda: change(self.view.revision if revision is None else revision))
                self._on_change()
            finally:
                self.is_acting = False

    def upload(self, label: str, take: Callable[[int, Path], None]) -> ui.upload:
        async def receive(event: events.UploadEventArguments) -> None:
            await self.open(event.file.name, await event.file.read(), take)
            box.reset()

        box = ui.upload(
            label=f"{label} ({LIMIT})",
            auto_upload=True,
            max_file_size=MOST_UPLOAD_BYTES,
            on_upload=receive,
            on_rejected=lambda: self.notify(InputError(f"drop one file, of {LIMIT}")),
        )
        return box.props("flat bordered color=blue-grey-1 text-color=dark")

    def open(self, name: str, content: bytes, take: Callable[[int, Path], None]) -> Awaitable[None]:
        def with_a_copy(revision: int) -> None:
            with tempfile.TemporaryDirectory() as folder:
                plain = "".join(
                    sign if sign.isalnum() or sign in " ._-(),&'+" else "_" for sign in name
                )
                (path := Path(folder, plain[-100:].lstrip(". ") or "table")).write_bytes(content)
                take(revision, path)

        return self.act(with_a_copy)
