"""Sphinx settings. The build needs no network."""

from pathlib import Path

project = "rankstats"
extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "matplotlib.sphinxext.plot_directive",
]
templates_path = ["templates"]
exclude_patterns = ["_build", "templates"]
default_role = "py:obj"

autodoc_typehints = "none"
numpydoc_show_class_members = False

plot_working_directory = str(Path(__file__).with_name("data"))
plot_rcparams = {"savefig.bbox": "tight"}  # some libraries draw their labels outside the figure
plot_apply_rcparams = True
plot_formats = ["png"]
plot_include_source = True
plot_html_show_formats = False
plot_html_show_source_link = False

html_show_copyright = False
html_theme_options = {"page_width": "1100px"}
html_static_path = ["static"]
html_css_files = ["narrow_screens.css"]
