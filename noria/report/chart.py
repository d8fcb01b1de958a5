"""A figure with the words that go with it, and how it becomes a file."""

import base64
import io
import re
from dataclasses import dataclass
from functools import cache, cached_property

from matplotlib import font_manager
from matplotlib.axis import Axis
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator

from noria.report.palette import INK

# matplotlib's own font comes first; the rest are the usual homes of scripts that it lacks.
_FONTS = (
    "DejaVu Sans",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Nirmala UI",
    "Arial Unicode MS",
    "WenQuanYi Zen Hei",
)


@dataclass(frozen=True)
class Chart:
    """One figure of a report."""

    name: str
    """Names its file. It never comes from the case."""
    title: str
    caption: str
    """How to read it."""
    alt: str
    """What it shows, for those who cannot see it."""
    figure: Figure

    def __post_init__(self) -> None:
        for axis in self.figure.findobj(Axis):
            if isinstance(axis.get_major_locator(), FixedLocator):
                names = axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))
                axis.set_ticklabels([_drawable(name) for name in names])
        # Each text is set by itself, because rcParams belong to the user and are shared between threads.
        for text in self.figure.findobj(Text):
            text.set(parse_math=False, usetex=False, fontfamily=_fonts()[0], color=INK)
            text.set_text(_drawable(text.get_text()))

    @cached_property
    def svg(self) -> bytes:
        """The figure as an SVG file: the same bytes every time."""
        file = io.BytesIO()
        self.figure.set(dpi=150, facecolor="white")
        # `savefig` would draw it twice: once only to lay it out.
        FigureCanvasSVG(self.figure).print_svg(
            file, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
        return _renumbered(file.getvalue())

    def data_uri(self) -> str:
        """The figure as the `src` of an image."""
        return f"data:image/svg+xml;base64,{base64.b64encode(self.svg).decode()}"


def _renumbered(svg: bytes) -> bytes:
    """matplotlib salts its ids at random unless a global setting says otherwise."""
    numbers: dict[bytes, int] = {}
    return re.sub(
        rb'(?:(?<=id=")|(?<=url\(#)|(?<=href="#))(?:[pmh]|image|Im_image|C[0-9a-f]+_[0-9a-f]+_)[0-9a-f]{10}\b',
        lambda found: b"n%d" % numbers.setdefault(found[0], len(numbers)),
        svg,
    )


def _drawable(text: str) -> str:
    """`text` with a box for each letter that no font has, where matplotlib would print a warning."""
    return "".join(letter if ord(letter) in _fonts()[1] or letter == "\n" else "□" for letter in text)


@cache
def _fonts() -> tuple[list[str], frozenset[int]]:
    """The installed families, and the letters that they can draw."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    families = [family for family in _FONTS if family in installed]
    files = [font_manager.findfont(font_manager.FontProperties(family=[family])) for family in families]
    return families, frozenset().union(*(font_manager.get_font(file).get_charmap() for file in files))
