"""The report that is written after an unexpected error."""

import platform
import sys
import traceback

from pacadvice import __version__
from pacadvice.files.writing import data_folder, unique_stamp, write_atomically


def report(error: BaseException) -> str:
    """Writes the traceback to a file. Returns a sentence that says where."""
    text = f"pacadvice {__version__}, Python {sys.version}, {platform.platform()}\n\n"
    text += "".join(traceback.format_exception(error))
    path = data_folder() / "reports" / f"error-{unique_stamp()}.txt"
    try:
        write_atomically(path, text.encode(errors="backslashreplace"))
    except OSError:
        print(text, file=sys.stderr)
        return "The report is in the terminal."
    return f"The report is in {path}"
