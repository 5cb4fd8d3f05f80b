"""Runs pacadvice from a checkout: `python main.py --help`."""

from pacadvice.cli import main

if __name__ == "__main__":
    main()
