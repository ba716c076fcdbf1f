"""The Jinja templates, in which users' text is always escaped."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from cfp.core.version import VERSION
from cfp.report import colours

TEMPLATES = Environment(
    loader=PackageLoader("cfp.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
)
TEMPLATES.globals |= {"version": VERSION, "colours": colours}
TEMPLATES.filters["thousands"] = "{:,}".format
TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
