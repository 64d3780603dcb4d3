"""Where a notebook finds the look of a plan or a result."""

from importlib import import_module

# A name and not an import: the model works without it, and only a notebook ever asks for it.
_RENDERER = "mga.report.notebook"


class ShownInNotebook:
    def _repr_html_(self) -> str:
        return str(import_module(_RENDERER).as_html(self))
