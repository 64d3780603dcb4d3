"""The files of `mga compare --out`."""

from pathlib import Path

from markupsafe import Markup

from mga.report.comparison import sheets
from mga.report.comparison.comparing import Comparison, comparison_data
from mga.report.comparison.overlay import STROKES, Overlay, overlay_map
from mga.report.figures import WIDE, house_style, inline_svg, png
from mga.report.pages import for_desk_and_phone, render
from mga.report.plan_json import json_text
from mga.storage import write_atomically

FILES = ("comparison.json", "comparison.html", "comparison.png")


def write_comparison(comparison: Comparison, overlay: Overlay | None, folder: Path) -> list[Path]:
    data, page, picture = (folder / name for name in FILES)
    write_atomically(data, json_text(comparison_data(comparison)))
    write_atomically(page, _page(comparison, overlay))
    if overlay is None:
        if picture.is_file():  # of an earlier comparison
            picture.unlink()
        return [data, page]
    with house_style():
        figure = overlay_map(overlay, WIDE).figure
        figure.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=len(STROKES))
        write_atomically(picture, png(figure))
    return [data, page, picture]


def _page(comparison: Comparison, overlay: Overlay | None) -> str:
    def drawn(width: float) -> Markup:
        assert overlay
        figure, tooltips = overlay_map(overlay, width)
        return inline_svg(figure, "Map of both plans", tooltips)

    return render(
        "comparison.html",
        sides=list(map(sheets.described, comparison.labels, (comparison.a, comparison.b))),
        headline=sheets.headline(comparison),
        notes=comparison.notes,
        violations=sheets.violations(comparison),
        map=for_desk_and_phone(drawn) if overlay else None,
        strokes=STROKES,
        totals=sheets.totals_sheet(comparison),
        pairs=sheets.pairs_sheet(comparison),
        moves=sheets.moves_sheet(comparison),
    )
