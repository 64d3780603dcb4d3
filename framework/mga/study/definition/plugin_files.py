"""Users' plugin files, packed with the helpers beside them so that any worker can load them."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from modulefinder import ModuleFinder
from pathlib import Path
from typing import Self

from mga.errors import InputError
from mga.extension.importing import stand_unchanged
from mga.storage import cache_folder, locked, temporary_folder, write_atomically


@dataclass(frozen=True)
class PluginFile:
    folder: str
    name: str
    sources: Mapping[str, bytes]  # its own and its helpers', by their paths within the folder

    @classmethod
    def pack(cls, file: Path) -> Self:
        finder = ModuleFinder([str(file.parent)])
        finder.run_script(str(file))
        paths = (vars(module)["__file__"] for module in finder.modules.values())
        sources = {
            path.relative_to(file.parent).as_posix(): path.read_bytes()
            for path in sorted(map(Path, filter(None, paths)))
        }
        return cls(str(file.parent), file.name, sources)

    @property
    def digest(self) -> str:
        return hashlib.sha256(repr(sorted(self.sources.items())).encode()).hexdigest()

    def unpack(self) -> Path:
        """The file itself where this machine has it unchanged, and else a copy in the cache."""
        if self._stands_in(Path(self.folder)):
            return Path(self.folder, self.name)
        try:
            return self._copy_into(cache_folder())
        except InputError:  # The cache is full.
            return self._copy_into(temporary_folder())

    def _copy_into(self, root: Path) -> Path:
        folder = root / "plugins" / self.digest[:20]
        with locked(folder.with_suffix(".lock")):
            if not self._stands_in(folder):
                for name, source in self.sources.items():
                    write_atomically(folder / name, source)
        return folder / self.name

    def _stands_in(self, folder: Path) -> bool:
        return stand_unchanged({folder / name: code for name, code in self.sources.items()})
