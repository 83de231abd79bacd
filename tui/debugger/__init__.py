"""The debugger without a screen: timeline, breakpoints and commands, for any machine."""
