"""Files that are too short, or too unlike prose, for their encoding to be judged by their looks."""

import pytest

from pacadvice import InputError
from pacadvice.files.reading import read_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("text", ["", "P.", "%P\xa0.%", "%%%%\n%P.%\n%%%%\n", "Müller", "É\n", "# coding: latin-1\n€"])
def test_a_short_text_is_read_as_it_was_written(tmp_path, text, encoding):
    (tmp_path / "file").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "file") == text.replace("\xa0", " ")


def test_a_comment_in_an_unknown_code_page_does_not_spoil_the_rest(tmp_path):
    (tmp_path / "file").write_bytes("# 迷路、\ndepth: 2".encode("shift_jis"))
    assert read_text(tmp_path / "file").endswith("\ndepth: 2")


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf_16_without_a_mark_is_refused_with_the_remedy(tmp_path, encoding):
    (tmp_path / "file").write_bytes("%P.%".encode(encoding))
    with pytest.raises(InputError, match="save it as UTF-8"):
        read_text(tmp_path / "file")
