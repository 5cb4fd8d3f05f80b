"""Reading text and YAML as people save them, safe writing, and the error for a user's mistake."""
