"""Loading a program, following its edits, and scripts."""
