"""Runs pacadvice from a checkout: `python main.py --help`."""

from pacadvice.ui.cli import main

if __name__ == "__main__":
    main()
