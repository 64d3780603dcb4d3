"""The look that all figures share, and turning one into a PNG or into SVG for a page."""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple
from xml.etree import ElementTree

from markupsafe import Markup
from matplotlib import font_manager, style
from matplotlib.figure import Figure
from matplotlib.text import Text

from mga.model.wording import printable

WIDE, NARROW = 11.0, 4.2  # inches, for a desk and for a phone
POINTS_PER_INCH = 72
_MARGIN = 0.2  # inches, around a PNG
INK, MUTED, FAINT, ALARM = "#1b2733", "#5a6875", "#dde3e8", "#b3261e"
# From the palettes of Okabe and Ito and of Paul Tol, made for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#332288", "#e69f00", "#882255", "#56b4e9")
DASHES = ("solid", "dashed", "dotted")  # for when the colours run out
# For scripts that matplotlib's own font lacks.
FALLBACK_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS")


class Tooltip(NamedTuple):
    """Text for a spot, in points from the figure's lower left corner."""

    x: float
    y: float
    text: str


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def dashes(index: int) -> str:
    return DASHES[index // len(COLOURS) % len(DASHES)]


@contextmanager
def house_style() -> Iterator[None]:
    """A context in which to make and save figures. It also stops `$` being read as mathematics."""
    installed = set(font_manager.get_font_names())
    settings = {
        "font.family": ["DejaVu Sans", *(font for font in FALLBACK_FONTS if font in installed)],
        "font.size": 9,
        "text.parse_math": False,
        "text.color": INK,
        "svg.fonttype": "none",
        "axes.edgecolor": FAINT,
        "axes.labelcolor": MUTED,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "grid.color": FAINT,
        "xtick.color": MUTED,
        "ytick.color": MUTED,
        "legend.frameon": False,
    }
    with style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def png(figure: Figure) -> bytes:
    """The figure as a PNG, cropped to its contents with a margin."""
    figure.set_dpi(160)
    # "tight" draws everything twice, which is slow with coasts. Only a layout engine needs it.
    box = "tight" if figure.get_layout_engine() else figure.get_tightbbox().padded(_MARGIN)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=figure.dpi, bbox_inches=box, pad_inches=_MARGIN)
    return picture.getvalue()


def inline_svg(figure: Figure, description: str, tooltips: Iterable[Tooltip] = ()) -> Markup:
    """The figure as an element that scales with the page. An artist's gid becomes its class."""
    for text in figure.findobj(Text):
        text.set_path_effects([])  # they would turn text into outlines
    drawing = io.BytesIO()
    # The salt makes ids repeatable between runs, and distinct from those of other figures.
    with style.context({"svg.hashsalt": f"{description} {figure.get_figwidth()}"}):
        figure.savefig(drawing, format="svg", dpi=170)
    svg = _for_html(ElementTree.fromstring(drawing.getvalue()))
    svg.attrib = {"viewBox": svg.attrib["viewBox"], "role": "img"}
    svg.set("aria-label", printable(description))
    top = figure.get_figheight() * POINTS_PER_INCH
    for x, y, words in tooltips:
        place = {"class": "spot", "cx": f"{x:.1f}", "cy": f"{top - y:.1f}", "r": "4"}
        spot = ElementTree.SubElement(svg, "circle", place)
        ElementTree.SubElement(spot, "title").text = printable(words)
    return Markup(ElementTree.tostring(svg, encoding="unicode"))


def _for_html(svg: ElementTree.Element) -> ElementTree.Element:
    """Strip the namespaces, and the styles and ids that would affect the rest of the page."""
    for element in svg.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {key.rpartition("}")[2]: value for key, value in element.items()}
        if element.tag == "g" and "id" in element.attrib:
            element.set("class", element.attrib.pop("id"))
    for parent in list(svg.iter()):
        parent[:] = [child for child in parent if child.tag not in ("metadata", "style")]
    return svg
