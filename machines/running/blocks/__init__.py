"""Basic blocks: the fast path of `cek`, `cesk`, `modern` and `cam`. Nobody needs it in order to learn those machines.

A stretch of the program, with its short calls, becomes one Python function from state to state. `symbolic` finds out
what the stretch does, by running it once on unknown values, and `subjects` adds what differs between the machines.
`python` holds the function's text, `primitives` the operations that are written in line, and `runner` calls the blocks.
"""
