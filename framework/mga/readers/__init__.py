"""From files to problems and plans."""

__all__: list[str] = []
