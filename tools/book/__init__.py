"""The manual as a PDF: the notebooks become Markdown, then Typst, then pages."""

from tools.book.build import build_book

__all__ = ["build_book"]
