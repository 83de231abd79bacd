"""A range of steps, written for a handout, a spreadsheet or a browser."""
