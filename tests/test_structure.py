"""Imports point one way, and no module reaches into another object. Imports count wherever they stand in a file."""

import ast
import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "pyscipopt_gflow"

LAYERS = [
    {"__main__"},
    {"cli"},
    {"__init__"},
    {"report"},
    {"plot"},
    {"fronts", "generators", "pypsa_solving", "reading", "sweeps"},
    {"interop", "io", "solving", "timeexpanded"},
    {"plugins", "tables", "verify"},
    {"algorithms"},
    {"kernels", "model"},
]
"""From the top down. Each may import those in lower layers, and none in its own."""


def imports_in(package):
    """For each module, those of the package that it imports. A module is a tuple such as ``("io", "__init__")``."""
    paths = {path.relative_to(package).with_suffix("").parts: path for path in package.rglob("*.py")}
    known = {*paths, *(path.relative_to(package).with_suffix("").parts for path in package.rglob("*.pyi"))}

    def resolve(name):
        """The module that this dotted name is, or that defines it."""
        return next((found for found in (name, (*name, "__init__")) if found in known), None) or resolve(name[:-1])

    return {
        module: {resolve(name) for name in names_imported(path, package.name, module)} - {module}
        for module, path in paths.items()
    }


def names_imported(path, root, module):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = [root, *module][: -node.level] if node.level else []
            names = [[*base, *(node.module.split(".") if node.module else ()), alias.name] for alias in node.names]
        else:
            continue
        yield from (tuple(name[1:]) for name in names if name[0] == root)


def against_the_layers(imports):
    depth = {name: at for at, layer in enumerate(LAYERS) for name in layer}
    return sorted(
        f"{'.'.join(module)} imports {'.'.join(target)}"
        for module, targets in imports.items()
        for target in targets
        if module[0] != target[0] and depth[module[0]] >= depth[target[0]]
    )


def between_children(imports, parent):
    """The imports among the sub-packages and modules of one package, each taken as a whole."""
    graph = {}
    for module, targets in imports.items():
        if module[0] == parent:
            siblings = {target[:2] for target in targets if target[0] == parent}
            graph.setdefault(module[:2], set()).update(siblings - {module[:2]})
    return graph


def cycle_in(graph):
    """The names on one cycle, each importing the next, or nothing."""
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return [".".join(module) for module in reversed(error.args[1])]
    return []


def silenced_reaches(package):
    pattern = re.compile(r"noqa(?!:)|noqa:[^#\n]*SLF", re.IGNORECASE)  # a bare noqa silences every rule
    return [path.name for path in sorted(package.rglob("*.py")) if pattern.search(path.read_text(encoding="utf-8"))]


@pytest.fixture(scope="module")
def imports():
    return imports_in(PACKAGE)


def test_every_package_has_a_layer(imports):
    assert {module[0] for module in imports} == set().union(*LAYERS)


def test_imports_point_down(imports):
    assert against_the_layers(imports) == []


def test_no_cycle_between_modules(imports):
    assert cycle_in(imports) == []


@pytest.mark.parametrize("parent", ["algorithms", "plugins"])
def test_no_cycle_between_siblings(imports, parent):
    assert cycle_in(between_children(imports, parent)) == []


def test_no_private_reach_is_silenced():
    assert silenced_reaches(PACKAGE) == []


def planted(folder, files):
    for name, text in files.items():
        path = folder / "package" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        for parent in (path.parent, folder / "package"):
            (parent / "__init__.py").touch()
    return folder / "package"


@pytest.mark.parametrize(
    "way_back",
    [
        "from .one import thing",
        "from . import one",
        "from ..io.one import thing",
        "import package.io.one",
        "from package.io import one",
        "def late():\n    from .one import thing",
        "if TYPE_CHECKING:\n    from .one import Thing",
    ],
)
def test_a_planted_cycle_is_found(tmp_path, way_back):
    files = {"io/one.py": "from .two import thing", "io/two.py": "import one"}
    assert cycle_in(imports_in(planted(tmp_path, files))) == []
    assert set(cycle_in(imports_in(planted(tmp_path, {"io/two.py": way_back})))) == {"io.one", "io.two"}


def test_a_planted_cycle_between_folders_is_found(tmp_path):
    files = {"plugins/rows/a.py": "from ..search.b import x", "plugins/search/c.py": "from ..rows.d import y"}
    imports = imports_in(planted(tmp_path, files | {"plugins/search/b.py": "", "plugins/rows/d.py": ""}))
    assert cycle_in(imports) == []
    assert set(cycle_in(between_children(imports, "plugins"))) == {"plugins.rows", "plugins.search"}


def test_planted_imports_upwards_and_sideways_are_found(tmp_path):
    files = {"io/a.py": "from ..interop import b", "interop/b.py": "from ..model import c"}
    imports = imports_in(planted(tmp_path, files | {"model/c.py": "from .. import solve"}))
    assert against_the_layers(imports) == ["io.a imports interop.b", "model.c imports __init__"]


def test_a_planted_silence_is_found(tmp_path):
    comments = {"a.py": "noqa: B018, SLF001", "b.py": "noqa", "c.py": "noqa: B018", "d.py": "ruff: noqa: SLF001"}
    package = planted(tmp_path, {name: f"x._y  # {comment}" for name, comment in comments.items()})
    assert silenced_reaches(package) == ["a.py", "b.py", "d.py"]
