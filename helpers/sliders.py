"""Sliders that redraw a figure."""

import inspect
import io
from collections.abc import Callable

WIDGET = "application/vnd.jupyter.widget-view+json"


def explore(draw: Callable[..., object], **ranges: tuple[float, float, float]) -> None:
    """Show `draw`'s figure, with a slider for each `name=(low, high, step)`.

    `draw` makes one figure and does not call `plt.show()`. A slider starts at the
    argument's default value, and takes whole numbers if its range is in integers.
    `draw` sees the notebook's variables as they were when this was called.
    """
    for name, (low, high, step) in ranges.items():
        if name not in inspect.signature(draw).parameters:
            raise ValueError(f"{draw.__name__} has no argument called {name}")
        if not (low < high and step > 0):
            raise ValueError(f"{name} needs low < high and a positive step")
    _show(draw, ranges)


def _show(draw: Callable[..., object], ranges: dict[str, tuple]) -> None:
    import ipywidgets as widgets
    import matplotlib.pyplot as plt
    from IPython.display import display

    parameters = inspect.signature(draw).parameters
    sliders = {}
    for name, (low, high, step) in ranges.items():
        default = parameters[name].default
        whole = all(isinstance(number, int) for number in (low, high, step))
        sliders[name] = (widgets.IntSlider if whole else widgets.FloatSlider)(
            value=low if default is inspect.Parameter.empty else default,
            min=low,
            max=high,
            step=step,
            description=name,
            readout_format="d" if whole else ".3g",
            continuous_update=False,
            style={"description_width": "initial"},
        )
    # Swapping the bytes of an image does not flicker, as clearing an output does.
    picture = widgets.Image(layout={"max_width": "100%", "align_self": "flex-start"})
    message = widgets.Label()

    # Later exercises reuse names such as n, so a redraw borrows these values back.
    names = getattr(draw, "__globals__", {})
    remembered = dict(names)

    def redraw() -> None:
        before = set(plt.get_fignums())
        latest = {name: names[name] for name in remembered if name in names}
        names.update(remembered)
        try:
            draw(**{name: slider.value for name, slider in sliders.items()})
            png = io.BytesIO()
            # plt.savefig would draw the figure once more.
            plt.gcf().savefig(png, format="png", pil_kwargs={"compress_level": 1})
            picture.value = png.getvalue()
        finally:
            names.update(latest)
            for number in set(plt.get_fignums()) - before:
                plt.close(number)

    def on_change(_: object) -> None:
        message.value = ""
        try:
            redraw()
        except Exception as error:  # Jupyter would hide it in the log console
            message.value = f"{type(error).__name__}: {error}"
            raise

    redraw()
    for slider in sliders.values():
        slider.observe(on_change, names="value")
    box = widgets.VBox([*sliders.values(), picture, message])
    # ipywidgets 7, which Colab has, does not offer this bundle itself.
    view = {"version_major": 2, "version_minor": 0, "model_id": box.model_id}
    text = f"Run this cell in JupyterLab to vary {', '.join(ranges)}."
    display({WIDGET: view, "text/plain": text}, raw=True)
