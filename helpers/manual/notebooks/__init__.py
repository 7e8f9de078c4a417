"""Reading the chapters, executing them, and saving them safely."""
