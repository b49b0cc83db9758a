"""A Matplotlib figure as the bytes of a file, at exactly its own size."""

import io
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from PIL import Image

DPI = 600


def as_image(figure: Figure, kind: str, colour: bool, dpi: int = DPI) -> bytes:
    """A PNG or a TIFF, with no transparency, which journals refuse."""
    figure.set_dpi(dpi)
    canvas, file = FigureCanvasAgg(figure), io.BytesIO()
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB" if colour else "L")
    packing: dict[str, Any] = {"compression": "tiff_lzw"} if kind == "TIFF" else {"compress_level": 3}
    image.save(file, kind, dpi=(dpi, dpi), **packing)
    return file.getvalue()


def as_pdf(figure: Figure) -> bytes:
    file = io.BytesIO()
    FigureCanvasPdf(figure).print_pdf(file)
    return file.getvalue()


class _TextAsText(RendererSVG):
    """Matplotlib draws letters as outlines, unless a setting that the whole process shares says otherwise."""

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, ismath: Any = False, mtext: Any = None
    ) -> None:
        self._draw_text_as_text(gc, x, y, s, prop, angle, ismath, mtext)


def as_svg(figure: Figure) -> bytes:
    figure.set_dpi(72)  # so that its unit is the point
    file = io.StringIO()
    width, height = 72 * figure.get_size_inches()
    renderer = _TextAsText(width, height, file)
    figure.draw(renderer)
    renderer.finalize()
    return file.getvalue().encode()
