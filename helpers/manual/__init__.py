"""The reader's commands. `import helpers` does not load them."""

__all__: list[str] = []


class ManualError(Exception):
    """A problem that the user can mend, shown without a traceback."""
