"""Sphinx settings. `make site` copies this folder beside the generated pages."""

project = html_title = "Monte Carlo solutions"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx-mathjax-offline"]

html_theme = "sphinx_book_theme"
html_theme_options = {
    "navbar_persistent": [],  # or there are two search boxes
    "search_bar_text": "A word, or a number such as 6.13",
    "use_download_button": False,
    "use_fullscreen_button": False,
    "footer_content_items": [],
}
html_context = {"default_mode": "auto"}
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_js_files = ["exercises.js", "lookup.js"]
html_copy_source = False
html_use_index = False
html_domain_indices = False

nb_execution_mode = "off"
nb_ipywidgets_js: dict = {}  # the default loads scripts from another site
myst_enable_extensions = ["amsmath", "colon_fence", "dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3

default_role = "code"  # docstrings put code in single backticks
add_module_names = False
autodoc_typehints = "none"
autodoc_preserve_defaults = True
