"""The Textual app: the debugger's screen and its dialogs."""
