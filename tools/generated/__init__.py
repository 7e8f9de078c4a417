"""The committed files that are made from the chapters' scripts."""
