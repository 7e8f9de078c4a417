"""`make site LIVE=1`: the exercises in JupyterLite, and the check that they run."""
