"""The text of --const, and of a replay's constants."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pacadvice import InputError
from pacadvice.worlds.constants import constants_text, read_constants

VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(),
    lambda inner: st.lists(inner) | st.tuples(inner, inner) | st.dictionaries(st.text(), inner),
    max_leaves=5,
)


@given(st.dictionaries(st.from_regex(r"[A-Za-z_]\w{0,5}", fullmatch=True), VALUES, max_size=4))
def test_constants_come_back_from_a_file_as_they_were(constants):
    assert repr(read_constants(constants_text(constants))) == repr(constants)


def test_values_as_people_type_them():
    typed = "a=010, b=true,c=False,d=4x4,e=[SF, FG],f=None,g=1/3,h=1e-3,i='8',j=12:30,"
    expected = [10, True, False, "4x4", ["SF", "FG"], None, "1/3", 0.001, "8", "12:30"]
    assert list(read_constants(typed).values()) == expected


@pytest.mark.parametrize(("text", "cause"), [("a", "NAME=VALUE"), ("a=1,a=2", "twice"), ("a=[1", "complete list")])
def test_mistakes(text, cause):
    with pytest.raises(InputError, match=cause):
        read_constants(text)
