"""The parts of the screen, one a file. Each draws only its visible lines, and only when a frame is due."""
