"""`make site`: a static website, built by Sphinx from the committed notebooks."""

from tools.site.build import build_site

__all__ = ["build_site"]
