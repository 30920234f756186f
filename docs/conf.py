"""Sphinx settings. The pages are plain Markdown; what only a site needs is added here."""

import inspect
import re
from pathlib import Path

from sphinx.util import logging

import ucframe
import ucframe.testing

DOCS = Path(__file__).parent

project = "ucframe"
release = ucframe.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
exclude_patterns = ["_build", "tutorial/*"]

myst_heading_anchors = 4
default_role = "literal"
# They would turn the dashes of an option into one.
smartquotes = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autosummary_generate = False
napoleon_attr_annotations = False
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"ucframe {release}"
html_show_copyright = False
html_copy_source = False

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (ucframe, ucframe.testing)
    for name in module.__all__
}
# In api.md, an item such as "- `ucframe.sample`", or one that also says what a constant is.
API_ITEM = re.compile(r"^- `(ucframe\.[\w.]+)`(?:: (.*))?\n", re.M)
API_LIST = re.compile(f"(?:{API_ITEM.pattern})+", re.M)
CONTENTS_SECTION = re.compile(r"^## (.*)\n\n((?:- .*\n)+)", re.M)
FOLDER_LINK = re.compile(r"\[([^]]*)\]\((?!http)[^)]*/\)")


def front_page(contents):
    """The README, with a section of the sidebar for each list of links in index.md."""
    page = (DOCS.parent / "README.md").read_text("utf-8").replace("](docs/", "](")
    for caption, items in CONTENTS_SECTION.findall(contents):
        entries = [f"{title} <{name}>" for title, name in re.findall(r"\[(.*?)\]\((.*?)\)", items)]
        page += "\n".join(["\n```{toctree}", ":hidden:", f":caption: {caption}", *entries, "```\n"])
    return page


def reference(listed):
    """A list of public names becomes a table of their summaries, and then their docstrings."""
    documented, entries = [], []
    for name, description in API_ITEM.findall(listed[0]):
        if description:
            entries.append(f".. py:data:: {name}\n\n   {description}\n")
            continue
        documented.append(f"   ~{name}\n")
        if inspect.isclass(PUBLIC[name]):
            entries.append(f".. autoclass:: {name}\n   :members:\n")
        else:
            entries.append(f".. autofunction:: {name}\n")
    table = ".. autosummary::\n   :nosignatures:\n\n" + "".join(documented)
    return "\n".join(["```{eval-rst}", table, *entries, "```\n"])


def adapt(app, page, source):
    if page == "index":
        source[0] = front_page(source[0])
    if page == "api":
        source[0] = API_LIST.sub(reference, source[0])
    source[0] = source[0].replace("](../README.md", "](index.md")
    # A folder can be browsed in the repository, but not on the site.
    source[0] = FOLDER_LINK.sub(r"`\1`", source[0])


def require_every_public_name(app, environment):
    for name in sorted(PUBLIC.keys() - environment.domains["py"].objects.keys()):
        logging.getLogger(__name__).warning(f"the public name {name} is missing from docs/api.md")


def setup(app):
    app.connect("source-read", adapt)
    app.connect("env-check-consistency", require_every_public_name)
