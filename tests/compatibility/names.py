"""The names that scripts and states rely on, one per line of names.txt.

Add new ones with: ./strandline python tests/compatibility/freeze.py
"""

import ast
import dataclasses
import importlib
import inspect
import re
import sys
import tempfile
import typing
from pathlib import Path

import numpy as np

from strandline import HOME_FOLDER, core
from strandline.filters.base.descriptor import elements_of, proxies
from strandline.plugins.launcher import commands
from support.catalogue import DESCRIPTORS, FILTERS, SOURCES, class_of, small_pipeline
from support.states import arrays_in, outputs_of
from support.volumes import small_atlas

FILE = Path(__file__).with_name("names.txt")
TRACTOGRAMS = Path(__file__).with_name("tractograms")

PUBLIC_MODULES = [
    "filters.algorithm",
    "filters.arrays",
    "filters.messages",
    "plugins.camera",
    *(f"sample_states.{file.stem}" for file in (HOME_FOLDER / "sample_states").glob("[!_]*.py")),
]
"""Everything that these define is public. Of other modules, only filters and the exports of `core` are."""


def public_names(pv):
    return {*_proxy_names(), *_output_names(pv), *_core_names(), *_module_names(), *_launcher_names()}


def _proxy_names():
    for (group, name), proxy in proxies().items():
        if group not in ("filters", "sources", "writers", "representations"):
            continue
        yield f"{group} {name} {proxy.get('label', '').replace(' ', '')}".strip()
        if group == "representations":
            for kind in proxy.iterfind("RepresentationType"):
                yield f"{group} {name} type {kind.get('text')}"
            continue
        for element in elements_of(proxy):
            if element.tag.endswith("Property") and element.get("information_only") != "1":
                key = element.get("name")
                yield f"{group} {name}.{key} {element.get('label', key).replace(' ', '')}"
                for entry in element.iterfind("*/Entry"):
                    yield f"{group} {name}.{key} {entry.get('value')}={entry.get('text')}"
            elif element.tag == "OutputPort":
                yield f"{group} {name} port {element.get('index')}={element.get('name')}"
        for factory in proxy.iterfind("Hints/*[@extensions]"):
            for extension in factory.get("extensions").split():
                yield f"{group} {name} extension {extension}"
        yield f"class {proxy.get('class')}"
        for method in _members(class_of(name)):
            if method[0].isupper():
                yield f"class {proxy.get('class')} method {method}"


def _output_names(pv):
    """The arrays of a real run of each proxy."""
    pipelines = {name: small_pipeline(pv, name) for name in FILTERS + SOURCES}
    pipelines["TractogramReader"] = pv.TractogramReader(FileName=[str(TRACTOGRAMS / "1.tck")] * 2)
    with tempfile.TemporaryDirectory() as folder:
        pipelines["VolumeReader"] = pv.VolumeReader(FileName=small_atlas(Path(folder)))
        pipelines["VolumeReader"].UpdatePipeline()
    assert {*pipelines, "TractogramWriter"} == set(DESCRIPTORS)
    for name, proxy in pipelines.items():
        for port, output in enumerate(outputs_of(proxy, time=1.0)):
            yield f"output {name} {port} {output.GetClassName()}"
            for label, values in arrays_in(output).items():
                kind = {"f": "real", "i": "integer", "u": "integer"}.get(values.dtype.kind, "text")
                yield f"output {name} {port} {label}: {values.shape[1]} {kind}"


def _core_names():
    for name in core.__all__:
        thing = getattr(core, name)
        yield f"core {name} in {thing.__module__}"
        for path, module in list(sys.modules.items()):  # one that has moved is still exported where it was
            if path.startswith("strandline.core.") and name in vars(module).get("__all__", ()):
                yield f"core {name} in {path}"
        yield from _names_of(thing, f"core {name}")
    grid = core.Locator([core.image_block((2, 2, 2), (0, 0, 0), (1, 1, 1))])
    seed = core.line_seed((0.2, 0.5, 0.5), (0.8, 0.5, 0.5))
    for field in core.stream_surface(core.VectorField(grid, np.tile([0.0, 0, 1], (8, 1))), [seed]).records.dtype.names:
        yield f"core stream_surface().records field {field}"


def _module_names():
    for path in PUBLIC_MODULES:
        module = importlib.import_module(f"strandline.{path}")
        for node in ast.parse(inspect.getsource(module)).body:
            targets = [target.id for target in getattr(node, "targets", []) if isinstance(target, ast.Name)]
            for name in [*targets, getattr(node, "name", "_")]:
                if not name.startswith("_"):
                    yield from _names_of(getattr(module, name), f"module {path} {name}")


def _launcher_names():
    for command in re.findall(r"^  strandline ([a-z]+)", commands.__doc__, re.MULTILINE):
        yield f"launcher command {command}"
    for option in re.findall(r"--[a-z]+", commands.__doc__):
        yield f"launcher option {option}"
    for macro in (HOME_FOLDER / "plugins" / "macros").glob("*.py"):
        yield f"macro {macro.stem}"
    sources = [*(HOME_FOLDER / "src" / "strandline").glob("*.py")]
    for folder in ("core", "filters", "plugins"):
        sources += (HOME_FOLDER / folder).rglob("*.py")
    for source in sources:
        for variable in re.findall(r'environ\.get\("((?:STRANDLINE|NUMBA)_\w+)"', source.read_text(encoding="utf-8")):
            yield f"environment {variable}"


def _names_of(thing, label):
    """A function, class or constant, with its arguments, its members and the fields of what it returns."""
    yield label
    if inspect.isfunction(thing):
        yield from _call_names(thing, label)
    elif inspect.isclass(thing) and not issubclass(thing, BaseException):
        yield from _argument_names(thing, label)
        for name in _members(thing):
            yield f"{label}.{name}"
            member = getattr(thing, name, None)
            if inspect.isfunction(member) or inspect.ismethod(member):
                yield from _call_names(member, f"{label}.{name}")
        yield from _nested_fields(thing, label)


def _argument_names(function, label):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        yield f"{label} argument {place}={argument.name}"
        if argument.default is not argument.empty:
            yield f"{label} optional {argument.name}"


def _call_names(function, label):
    yield from _argument_names(function, label)
    for result in _own_classes(typing.get_type_hints(inspect.unwrap(function)).get("return")):
        yield from _field_names(result, f"{label}()")
        yield from _nested_fields(result, f"{label}()")


def _field_names(owner, label):
    """Results go by the call that gives them, since their classes have no public name."""
    for name in _members(owner):
        yield f"{label}.{name}"
    for place, name in enumerate(getattr(owner, "_fields", ())):
        yield f"{label}[{place}] {name}"


def _nested_fields(owner, label):
    if dataclasses.is_dataclass(owner) or hasattr(owner, "_fields"):
        for name, hint in typing.get_type_hints(owner).items():
            for inner in _own_classes(hint):
                yield from _field_names(inner, f"{label}.{name}")


def _own_classes(hint):
    """The suite's classes in a type hint, except for those that are listed under their own names."""
    is_ours = inspect.isclass(hint) and hint.__module__.startswith("strandline.")
    if is_ours and getattr(core, hint.__name__, None) is not hint:
        yield hint
    for part in typing.get_args(hint):
        yield from _own_classes(part)


def _members(owner):
    """The public methods, fields and attributes that a class has from the suite's own code."""
    names = set()
    for base in owner.__mro__:
        if base.__module__.startswith("strandline."):
            names |= {*vars(base), *inspect.get_annotations(base)}
            for node in ast.walk(ast.parse(inspect.getsource(base))):
                is_assigned = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
                if is_assigned and getattr(node.value, "id", None) == "self":
                    names.add(node.attr)
    return sorted(name for name in names if not name.startswith("_"))
