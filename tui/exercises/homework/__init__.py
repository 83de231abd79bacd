"""A class's homework: from a roster to a folder of worksheets, and from the answers to a row of marks each."""
