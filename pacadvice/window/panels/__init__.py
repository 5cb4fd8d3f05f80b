"""Each panel draws one thing from plain data."""
