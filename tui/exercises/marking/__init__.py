"""Marking a trace by what it means.

`answers` reads a file into rows, and `cells` a cell into tokens and brackets. What those mean depends on what stands
there in the state, so `comparing` walks the state, and reads as much of the cell as each part calls for.
"""
