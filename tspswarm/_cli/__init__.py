"""The command line: arguments in, text out. Heavy imports wait inside commands, to keep --help quick."""
