"""One module for each command, under the name that Django finds it by."""
