"""Vector fields that a user types. The text is parsed against a list of operations and never run as Python."""

from __future__ import annotations

import ast
import math
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from strandline.core.errors import InputError

MAX_CHARACTERS = 1000
MAX_TERMS = 300
"""Numbers, names and operations together. It also bounds the depth of the recursion."""

_VARIABLES = ("x", "y", "z", "t")
_CONSTANTS = {"pi": math.pi, "e": math.e}
_OPERATORS: dict[type, np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_FUNCTIONS: dict[str, np.ufunc] = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "sqrt")},
    **{name: getattr(np, name) for name in ("abs", "sign", "floor", "hypot")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan", "tan2")},
    "min": np.minimum,
    "max": np.maximum,
}
_EXAMPLE = "Type three components with commas between them, such as: -y, x, 0.3*sin(z)"

Term = Callable[[dict[str, Any]], Any]


class Formula:
    """Three expressions in x, y, z and t, with commas between them. Call it like any analytic field."""

    def __init__(self, text: str) -> None:
        self.terms = 0
        self.uses_time = False
        self._components = [self._translate(node) for node in _parse(text)]

    def __call__(self, x: Any, y: Any, z: Any, t: float) -> tuple[Any, ...]:
        """The three components. Where one is undefined, it is NaN or infinite."""
        with np.errstate(all="ignore"):
            return tuple(component({"x": x, "y": y, "z": z, "t": t}) for component in self._components)

    def _translate(self, node: ast.expr) -> Term:
        self.terms += 1
        if self.terms > MAX_TERMS:
            raise InputError(f"the formula has more than {MAX_TERMS} numbers, names and operations. Shorten it.")
        if isinstance(node, ast.Constant) and type(node.value) in (int, float):
            number = float(str(node.value))  # through text, a huge integer becomes infinity
            return lambda _: number
        if isinstance(node, ast.Name):
            return self._name(node.id)
        operation, operands = _operation(node)
        parts = [self._translate(operand) for operand in operands]
        return lambda values: operation(*(part(values) for part in parts))

    def _name(self, name: str) -> Term:
        if name in _CONSTANTS:
            return lambda _: _CONSTANTS[name]
        if name not in _VARIABLES:
            known = ", ".join([*_VARIABLES, *_CONSTANTS])
            raise InputError(f"the formula uses the unknown name '{name}'. Use only: {known}.")
        self.uses_time |= name == "t"
        return lambda values: values[name]


def _parse(text: str) -> list[ast.expr]:
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"the formula has {len(text):,} characters. Shorten it to {MAX_CHARACTERS:,}.")
    if stray := re.search(r"[^A-Za-z0-9\s.,+\-*/^()]", text):
        raise InputError(f"the formula contains {stray.group()!r}, which is not allowed. {_EXAMPLE}")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(" ".join(text.split()).replace("^", "**"), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"the formula cannot be read. {_EXAMPLE}") from None
    if not isinstance(tree, ast.Tuple) or len(tree.elts) != 3:
        raise InputError(f"the formula does not have three components. {_EXAMPLE}")
    return tree.elts


def _operation(node: ast.expr) -> tuple[np.ufunc, list[ast.expr]]:
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        return _OPERATORS[type(node.op)], [node.left, node.right]
    if isinstance(node, ast.UnaryOp) and type(node.op) in _OPERATORS:
        return _OPERATORS[type(node.op)], [node.operand]
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in _FUNCTIONS:
        function = _FUNCTIONS[node.func.id]
        if len(node.args) != function.nin or node.keywords:
            raise InputError(f"the formula calls {node.func.id} wrongly. Give it {function.nin} argument(s).")
        return function, node.args
    raise InputError(f"the formula has an operation that is not allowed. Use + - * / ^ and: {', '.join(_FUNCTIONS)}.")
