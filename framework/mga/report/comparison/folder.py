"""The files of `mga compare --out`."""

from pathlib import Path

from markupsafe import Markup

from mga.report.comparison import sheets
from mga.report.comparison.comparing import Comparison, comparison_data
from mga.report.comparison.overlay import STROKES, Overlay, overlay_map
from mga.report.figures import WIDE, house_style, inline_svg, png
from mga.report.pages import for_desk_and_phone, render
from mga.report.plan_json import json_text
from mga.staging import Draft
from mga.storage import write_atomically

FILES = ("comparison.json", "comparison.html", "comparison.png")


def write_comparison(comparison: Comparison, overlay: Overlay | None, folder: Path) -> list[Path]:
    """Replace the folder's comparison as a whole, and return the files that were written."""
    with Draft(folder) as draft:
        data, page, picture = (draft.path / name for name in FILES)
        write_atomically(data, json_text(comparison_data(comparison)))
        write_atomically(page, _page(comparison, overlay))
        if overlay is not None:
            with house_style():
                figure = overlay_map(overlay, WIDE).figure
                figure.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=len(STROKES))
                write_atomically(picture, png(figure))
        written = [folder / name for name in FILES if (draft.path / name).exists()]
        draft.publish(stale=[folder / name for name in FILES])
    return written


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
        arrivals=sheets.arrivals_sheet(comparison),
        moves=sheets.moves_sheet(comparison),
    )
