from hypothesis import given

import ucframe
from ucframe import testing


def test_conformance():
    for n in range(1, 8):
        testing.assert_conforms(ucframe.family("few-changes", n=n, changes=4))


@given(testing.words(ucframe.family("few-changes", n=200, changes=6)))
def test_long_words_change_little(word):
    assert sum(word[i - 1] != word[i] for i in range(200)) <= 6
