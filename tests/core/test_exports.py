"""Every export of `strandline.core` explains itself."""

import ast
import inspect
import re
import textwrap

import pytest

from strandline import core

SHAPE = re.compile(r"\([^()]*,[^()]*\)")  # such as (n,) or (n, 3)


def definitions(name):
    """The export's syntax tree, and those of its public methods, inherited ones too, by their labels."""
    thing = inspect.unwrap(getattr(core, name))
    owners = [each for each in getattr(thing, "__mro__", [thing]) if each.__module__.startswith("strandline.")]
    trees = [ast.parse(textwrap.dedent(inspect.getsource(owner))).body[0] for owner in owners]
    found = {name: trees[0]}
    for tree in reversed(trees) if inspect.isclass(thing) else []:
        for node in tree.body:
            if isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
                found[f"{name}.{node.name}"] = node
    return found


def arrays_of(node):
    """Whether a function, or the constructor or fields of a class, is annotated with an array."""
    if isinstance(node, ast.FunctionDef):
        hints = [node.returns, *(argument.annotation for argument in node.args.args)]
        return any(re.search(r"ndarray|ArrayLike", ast.unparse(hint)) for hint in hints if hint)
    fields = [ast.unparse(each.annotation) for each in node.body if isinstance(each, ast.AnnAssign)]
    constructors = [each for each in node.body if getattr(each, "name", "") == "__init__"]
    return any("ndarray" in field for field in fields) or any(map(arrays_of, constructors))


@pytest.mark.parametrize("name", core.__all__)
def test_an_export_has_docstrings_with_the_shapes_of_its_arrays(name):
    nodes = definitions(name)
    assert [label for label, node in nodes.items() if not ast.get_docstring(node)] == []
    with_arrays = {label: ast.get_docstring(node) for label, node in nodes.items() if arrays_of(node)}
    assert [label for label, text in with_arrays.items() if not SHAPE.search(text)] == []
