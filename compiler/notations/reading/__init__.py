"""What the notations share in reading: cursors, S-expressions, derived forms, and a file's items."""
