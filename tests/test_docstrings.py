"""Every public function says what it takes and gives, and has an example that runs anywhere."""

import doctest
import inspect

import pytest

import twinsea
from tests.support.python_reference import items, public_methods, sections

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (twinsea, twinsea.models, twinsea.studies)
    for name in module.__all__
}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
METHODS = {
    f"{owner.__name__}.{name}": method
    for owner in filter(inspect.isclass, PUBLIC.values())
    for name, method in public_methods(owner).items()
}
CALLABLES = FUNCTIONS | METHODS


@pytest.mark.parametrize("name", CALLABLES)
def test_each_parameter_and_the_result_are_explained(name):
    docstring = sections(inspect.getdoc(CALLABLES[name]))
    signature = inspect.signature(CALLABLES[name])
    heads = [head for head, text in items(docstring.get("Parameters", "")) if text]
    explained = [word.strip(" *") for head in heads for word in head.partition(":")[0].split(",")]
    assert sorted(explained) == sorted(set(signature.parameters) - {"self"})
    assert signature.return_annotation is None or docstring.get("Returns", "").strip()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example_runs_in_an_empty_folder(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = sections(inspect.getdoc(FUNCTIONS[name])).get("Examples", "")
    test = doctest.DocTestParser().get_doctest(examples, {}, name, None, None)
    assert any(example.want for example in test.examples), "the example shows no result"
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test).failed == 0
