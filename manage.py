#!/usr/bin/env python3
"""The same commands as `atrisk`."""

from config.cli import main

if __name__ == "__main__":
    main()
