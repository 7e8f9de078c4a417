"""Sphinx settings. `make site` copies this folder beside the generated pages."""

project = html_title = "Monte Carlo solutions"
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx_copybutton",
    "sphinx_design",
    "sphinx-mathjax-offline",
]

html_theme = "sphinx_book_theme"
html_theme_options: dict = {
    "navbar_persistent": [],  # or there are two search boxes
    "search_bar_text": "A word, or a number such as 6.13",
    "use_download_button": False,
    "use_fullscreen_button": False,
    "footer_content_items": [],
}
if "pdf" in tags:  # noqa: F821 (Sphinx defines it)
    html_theme_options["icon_links"] = [
        {
            "name": "The manual as a PDF",
            "url": "manual.pdf",
            "icon": "fa-solid fa-file-pdf",
        }
    ]
html_context = {"default_mode": "auto"}
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_js_files = ["catalogue.js", "moved.js", "search.js", "folds.js", "sliders.js"]
html_extra_path = ["files"]  # figures, frames, notebooks, data and the PDF
html_show_search_summary = (
    False  # an excerpt would show raw TeX, or give an answer away
)
html_copy_source = False
html_use_index = False
html_domain_indices = False

copybutton_selector = "div:not(.printed) > div.highlight > pre"
myst_enable_extensions = ["amsmath", "colon_fence", "dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3

default_role = "code"  # docstrings put code in single backticks
add_module_names = False
autodoc_typehints = "none"
autodoc_preserve_defaults = True
