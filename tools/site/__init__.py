"""`make site`: a static website, built by Sphinx from the committed notebooks."""
