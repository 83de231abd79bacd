"""All that the user sees: the debugger, its screen, the command line and the exports."""
