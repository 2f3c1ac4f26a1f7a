"""The command line. Each command parses its arguments, calls a service and prints the answer."""
