"""Every public function and class says what it takes and gives, and has an example that holds."""

import doctest
import inspect
import re

import pytest

import ucframe
import ucframe.testing

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (ucframe, ucframe.testing)
    for name in module.__all__
}


def each_public(kind):
    chosen = {name: value for name, value in PUBLIC.items() if kind(value)}
    return pytest.mark.parametrize("value", chosen.values(), ids=chosen)


def section(value, heading):
    """The indented lines under a heading of a docstring."""
    return "".join(re.findall(rf"^{heading}:\n((?: .*\n|\n)*)", inspect.getdoc(value) + "\n", re.M))


def undescribed(names, text):
    described = re.findall(r"^    (\S[^:]*):", text, re.M)
    return set(names) - set(re.findall(r"\w+", " ".join(described)))


@each_public(inspect.isfunction)
def test_a_function_describes_its_arguments_and_result(value):
    signature = inspect.signature(value)
    assert not undescribed(signature.parameters, section(value, "Args"))
    if signature.return_annotation is not None:
        assert section(value, "(?:Returns|Yields)")


@each_public(lambda value: inspect.isclass(value) and not issubclass(value, Exception))
def test_a_class_describes_its_fields(value):
    fields = [name for name in inspect.get_annotations(value) if not name.startswith("_")]
    assert not undescribed(fields, section(value, "(?:Args|Attributes)"))


@each_public(lambda value: inspect.isfunction(value) or inspect.isclass(value))
def test_there_is_an_example_with_a_result(value):
    examples = doctest.DocTestParser().get_examples(value.__doc__ or "")
    assert any(example.want for example in examples)


@each_public(lambda value: inspect.isfunction(value) or inspect.isclass(value))
def test_a_notebook_can_show_the_source(value):
    assert re.search(rf"^(class|def) {value.__name__}\b", inspect.getsource(value), re.M)


def test_the_example_that_pytest_does_not_collect():
    """It passes over a function that names another module than its own."""
    [example] = doctest.DocTestFinder().find(ucframe.from_words, module=False, globs={})
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted > failed == 0
