"""What the notations share in printing: a writer, printers of terms on that, and a style on those."""
