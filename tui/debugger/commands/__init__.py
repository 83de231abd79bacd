"""The debugger's commands. Each module here gives a `Group`, named `command`; `tui/commands.py` gathers them."""
