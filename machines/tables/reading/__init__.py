"""From the text of a table to its syntax, or to all of its faults."""
