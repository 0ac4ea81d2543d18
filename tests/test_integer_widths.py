"""Every integer array has an explicit width, because the default of numpy 1.x on Windows is 32 bits.

Kernels and helpers are exempt: in numba an integer has 64 bits on every 64-bit system.
"""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SOURCES = sorted(path for folder in ("core", "filters") for path in (ROOT / folder).rglob("*.py"))

# The functions whose result takes the default width, each with the place of its `dtype` argument.
NEED_A_TYPE = {"arange": 3, "array": 1, "full": 2, "cumsum": 2, "cumprod": 2, "prod": 2, "indices": 1, "fromiter": 1}
PLATFORM_TYPES = {"int", "np.int_", "np.uint", "np.long", "np.ulong", "'int'", "'l'"}


def plain_python(node):
    """The nodes below `node`, except for those in compiled functions."""
    for child in ast.iter_child_nodes(node):
        decorators = " ".join(map(ast.unparse, getattr(child, "decorator_list", ())))
        if not any(word in decorators for word in ("kernel", "helper", "intrinsic")):
            yield child
            yield from plain_python(child)


def lacks_a_width(call):
    owner, _, name = ast.unparse(call.func).rpartition(".")
    keywords = {keyword.arg: keyword.value for keyword in call.keywords}
    takes_types = owner == "np" or name in ("astype", "view", "allocate")
    if takes_types and any(ast.unparse(argument) in PLATFORM_TYPES for argument in [*call.args, *keywords.values()]):
        return True
    if name not in NEED_A_TYPE or "dtype" in keywords or "out" in keywords:
        return False
    if owner == "np" and name == "full" and ast.unparse(call.args[1]) in ("np.nan", "np.inf"):
        return False
    if owner == "np":
        return len(call.args) <= NEED_A_TYPE[name]
    return owner != "math" and name in ("cumsum", "cumprod", "prod")


def faults(source):
    calls = [node for node in plain_python(ast.parse(source)) if isinstance(node, ast.Call)]
    return [f"{call.lineno}: {ast.unparse(call)}" for call in calls if lacks_a_width(call)]


def test_no_array_takes_the_default_width():
    found = [f"{path.relative_to(ROOT)}:{fault}" for path in SOURCES for fault in faults(path.read_bytes())]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    "line", ["np.arange(n)", "np.zeros(n, int)", "a.astype(int)", "np.full(n, -1)", "a.cumsum()", "np.array([0, n])"]
)
def test_the_check_finds_a_default_width(line):
    assert faults(line)
    assert not faults(f"@kernel\ndef f(): {line}")
