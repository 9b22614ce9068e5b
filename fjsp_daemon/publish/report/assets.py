"""Templates, styles and scripts, ready to be put inside a page."""

import json
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

PACKAGE = "fjsp_daemon.publish.report"

GANTT_SCRIPTS = (
    *(f"base/{name}" for name in ("dom", "plotting", "clock", "lanes", "resource_bars", "plan_model")),
    *(f"gantt/{name}" for name in ("tooltip", "time_axis", "scene", "traces", "labels", "shapes", "chart")),
)
"""All that the `Gantt` class needs besides plotly.js and the styles `base` and `gantt`."""


@cache
def environment(package: str = PACKAGE) -> Environment:
    """For the package's `templates` folder."""
    return Environment(
        loader=PackageLoader(package),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )


def styles(*names: str, package: str = PACKAGE) -> Markup:
    return Markup("\n".join(_asset(package, f"styles/{name}.css") for name in names))


def scripts(*names: str, package: str = PACKAGE) -> Markup:
    return Markup("\n".join(_asset(package, f"scripts/{name}.js") for name in names))


@cache
def _asset(package: str, path: str) -> str:
    return (files(package) / path).read_text(encoding="utf-8")


@cache
def plotly_bundle() -> bytes:
    """plotly.js, found without importing plotly's Python API, which is slow to load."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise FileNotFoundError("the plotly package is not installed")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_bytes()


def plotly_source() -> Markup:
    return Markup(plotly_bundle().decode())


def json_script(content: object) -> Markup:
    """JSON on one line that cannot end its script element, whatever its strings hold."""
    text = json.dumps(content, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    return Markup(text.replace("<", "\\u003c"))
