"""The command line: thin commands, and the app. Heavy imports wait until a command runs."""
