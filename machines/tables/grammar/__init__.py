"""A table's own syntax. A form is a word with parts, which is read and written in its own way."""
