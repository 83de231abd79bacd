"""Files, their encodings, places in them, and what is said about those places."""
