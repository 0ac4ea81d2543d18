"""Imports run one way, and the folders hold what the architecture says."""

import ast
import re
from graphlib import TopologicalSorter
from xml.etree import ElementTree

import pytest

from strandline.core.kernels.sources import imported_names
from support.data import ROOT

FILES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
    for folder in ("core", "filters", "plugins", "sample_states")
    for file in sorted((ROOT / folder).rglob("*.py"))
}
FILTERS = {
    proxy.get("class").removeprefix("strandline.").rpartition(".")[0]
    for file in (ROOT / "xml").glob("*.xml")
    for proxy in ElementTree.parse(file).iterfind("*/*[@si_class='vtkSIPythonSourceProxy'][@class]")
}

# From the top down. A module may import from its own layer and from those below it.
LAYERS = [
    ["plugins", "sample_states"],
    sorted(FILTERS),
    ["filters.lines", "filters.contour", "filters.flow", "filters.geometry"],
    ["filters.algorithm"],
    ["filters.parallel"],
    ["filters.data"],
    ["filters.base", "filters.arrays", "filters.messages"],
    ["core.curves", "core.flow", "core.points", "core.contour", "core.tracts"],
    ["core.volumes"],
    ["core.shapes", "core.cell_types"],
    ["core.indexing"],
    ["core.kernels"],
    ["core.errors", "core.checks", "core.progress", "core.rounding", "core.threads", "core.team"],
]
PACKAGES = {"core", "filters"}  # the first only gathers its exports, and the second is empty


def is_within(module, package):
    return module == package or module.startswith(f"{package}.")


def layer_of(module):
    (layer,) = [number for number, names in enumerate(LAYERS) if any(is_within(module, name) for name in names)]
    return layer


def all_imports(module):
    package = ".".join(FILES[module].relative_to(ROOT).parent.parts)
    return imported_names(FILES[module], f"strandline.{package}")


def own_imports(module):
    names = {name.removeprefix("strandline.") for name in all_imports(module) if name.startswith("strandline.")}
    return (names & FILES.keys()) - {module}


def test_nothing_imports_from_a_higher_layer():
    pairs = [(module, used) for module in FILES.keys() - PACKAGES for used in own_imports(module)]
    assert len(pairs) > 500
    assert [(module, used) for module, used in pairs if used in PACKAGES] == []
    assert [(module, used) for module, used in pairs if layer_of(used) < layer_of(module)] == []


def test_no_filter_imports_another():
    assert len(FILTERS) >= 17
    assert {module: own_imports(module) & FILTERS for module in FILTERS} == {module: set() for module in FILTERS}


def test_there_is_no_cycle():
    imports = {module: own_imports(module) for module in FILES}
    imports["core.kernels.lanes"].remove("core.kernels.lanes_llvm")  # its second half, loaded only with numba
    assert set(TopologicalSorter(imports).static_order()) == set(FILES)


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [("core", {"vtk", "vtkmodules", "paraview"}), ("filters", {"vtk", "paraview", "numba"})],
)
def test_a_layer_keeps_to_its_libraries(package, forbidden):
    for module in FILES:
        if is_within(module, package):
            assert not {name.partition(".")[0] for name in all_imports(module)} & forbidden, module


def test_the_filters_folder_is_the_menu():
    modules = {f"filters.{file.stem}" for file in (ROOT / "filters").glob("[!_]*.py")}
    assert modules == FILTERS | {"filters.algorithm", "filters.arrays", "filters.messages"}


def test_a_subpackage_imports_nothing_by_itself():
    """So that importing one module never brings in its neighbours."""
    for module, file in FILES.items():
        if file.name == "__init__.py" and module != "core":
            assert len(ast.parse(file.read_bytes()).body) == 1, module


def test_every_package_is_installed():
    listed = re.findall(r'^    "strandline\.(.*)",$', (ROOT / "pyproject.toml").read_text("utf-8"), re.MULTILINE)
    assert set(listed) == {"xml", *(".".join(file.relative_to(ROOT).parent.parts) for file in FILES.values())}
