"""Code that runs and builds the manual. `import helpers` does not load it."""

__all__: list[str] = []


class ManualError(Exception):
    """A problem that the user can mend, shown without a traceback."""
