"""Files to problems, and tours to files."""
