"""What a reader runs: `mc-solutions lab`, `run` and `practice`."""
