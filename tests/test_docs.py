"""The manual's examples run and print what it shows, its links resolve, and its reference is complete.

A page's fenced blocks run in order, in one namespace and one scratch folder:

    python       is executed. A ``text`` block straight after it is what it must print.
    console      holds ``$ gflow`` commands. Lines below a command are what it must print.
    csv PATH     is saved as that file.

In shown output ``...`` stands for any text, and times are ignored.
"""

import ast
import doctest
import importlib
import inspect
import io
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import nullcontext, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple, Protocol

import pytest

import pyscipopt_gflow as gf
from pyscipopt_gflow import cli
from pyscipopt_gflow.interop.pypsa import PypsaNetwork
from tests.interop.pypsa_cases import quiet_pypsa

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_DOCTESTS = [path for path in sorted((ROOT / "pyscipopt_gflow").rglob("*.py")) if b">>> " in path.read_bytes()]
FENCE = re.compile(r"^```(\w*) ?([^\n]*)\n(.*?)^```$(?:\n\n```text\n(.*?)^```$)?", re.MULTILINE | re.DOTALL)
SECONDS = re.compile(r"\d+\.\d+ s\b")


class Block(NamedTuple):
    language: str
    argument: str
    code: str
    shown: str | None
    line: int


def relative(path):
    return path.relative_to(ROOT).as_posix()


def blocks_of(text):
    return [Block(*found.groups(), text.count("\n", 0, found.start()) + 1) for found in FENCE.finditer(text)]


def require_output(shown, printed, where):
    wanted, got = (SECONDS.sub("0 s", text) for text in (shown, printed))
    same = doctest.OutputChecker().check_output(wanted, got, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert same, f"{where} shows\n{shown}\nbut prints\n{printed}"


def run_python(block, namespace, page):
    with redirect_stdout(io.StringIO()) as printed:
        exec(compile("\n" * block.line + block.code, page, "exec"), namespace)
    if block.shown is not None:
        require_output(block.shown, printed.getvalue(), f"{page}:{block.line}")


def run_console(block, page):
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block.code, re.MULTILINE):
        program, *arguments = shlex.split(command, comments=True)
        where = f"{page}:{block.line}: {command}"
        assert program == "gflow", f"{where} cannot be tested. Put it in an sh block."
        with redirect_stdout(io.StringIO()) as printed, redirect_stderr(printed):
            status = cli.main(arguments)
        if shown.strip():
            require_output(shown, printed.getvalue(), where)
        else:
            assert status == 0, f"{where} fails with\n{printed.getvalue()}"


def run_page(text, page):
    namespace = {"__name__": "__main__"}
    for block in blocks_of(text):
        if block.language == "python":
            run_python(block, namespace, page)
        elif block.language == "console":
            run_console(block, page)
        elif block.language == "csv":
            Path(block.argument).parent.mkdir(exist_ok=True)
            Path(block.argument).write_text(block.code, encoding="utf-8")


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    matplotlib = pytest.importorskip("matplotlib")
    matplotlib.use("agg")
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    yield
    importlib.import_module("matplotlib.pyplot").close("all")


@pytest.mark.parametrize("page", PAGES, ids=relative)
def test_examples(page, scratch):
    text = page.read_text(encoding="utf-8")
    with quiet_pypsa() if "import pypsa" in text else nullcontext():
        run_page(text, str(page))


@pytest.mark.parametrize(
    "text",
    [
        "```python\nprint(1)\n```\n\n```text\n2\n```\n",
        "```console\n$ gflow solve instances/water\nstatus infeasible\n...\n```\n",
        "```console\n$ gflow solve instances/missing\n```\n",
    ],
)
def test_a_wrong_example_fails(text, scratch):
    with pytest.raises(AssertionError, match=r"but prints|fails with"):
        run_page(text, "page")


@pytest.mark.parametrize("path", WITH_DOCTESTS, ids=relative)
def test_docstring_examples(path):
    module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
    failed, attempted = doctest.testmod(module, verbose=False)
    assert attempted and not failed


def test_the_oracle_of_the_extending_page_is_short_and_uses_public_names_only():
    code = blocks_of((ROOT / "docs" / "extending.md").read_text(encoding="utf-8"))[0].code
    assert "class OneTransfer" in code and len(code.splitlines()) < 60
    assert "._" not in code and "from pyscipopt_gflow" not in code


def prose_of(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, ROOT / "instances" / "README.md"], ids=relative)
def test_links_resolve(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose_of(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(link)
    assert not broken


def test_the_readme_lists_every_page():
    readme = prose_of(PAGES[0])
    assert [page.name for page in PAGES[1:] if f"({relative(page)})" not in readme] == []


def public_objects():
    """By the name that the reference gives them, with the methods of the classes that are not plugins."""
    for name in gf.__all__:
        item = getattr(gf, name)
        if inspect.ismodule(item):
            yield from ((f"{name}.{inner}", getattr(item, inner)) for inner in item.__all__)
            continue
        yield name, item
        if inspect.isclass(item):
            yield from methods_of(item)
    yield from methods_of(PypsaNetwork)  # only from_pypsa makes one


def methods_of(owner):
    for name in vars(owner):
        member = getattr(owner, name)
        if name[0] != "_" and callable(member) and not (member.__doc__ or "").startswith("For the package itself"):
            yield f"{owner.__name__}.{name}", member


def test_the_reference_has_every_public_name_with_its_parameters():
    listed = dict(re.findall(r"^\| `([\w.]+)(?:\((.*?)\))?` \|", prose_of(ROOT / "docs" / "api.md"), re.MULTILINE))
    public = dict(public_objects())
    assert listed.keys() == public.keys()
    for name, item in public.items():
        if inspect.isclass(item) and (issubclass(item, Exception) or Protocol in item.__bases__):
            continue
        parameters = inspect.signature(item).parameters.values()
        wanted = [p.name for p in parameters if p.name != "self" and p.name[0] != "_" and p.kind != p.VAR_KEYWORD]
        given = [part.partition("=")[0] for part in listed[name].split(", ") if part not in ("", "*")]
        if given[-1:] == ["..."]:
            given, wanted = given[:-1], wanted[: len(given) - 1]
        assert given == wanted, name


def test_type_checkers_see_the_same_names():
    imports = [node for node in ast.walk(ast.parse(inspect.getsource(gf))) if isinstance(node, ast.ImportFrom)]
    assert {alias.name for node in imports if node.level for alias in node.names} == set(gf.__all__)
    assert {*gf._LAZY, *gf._SUBPACKAGES} <= set(gf.__all__) <= set(dir(gf))


def test_importing_the_package_loads_nothing_heavy():
    heavy = {"pyscipopt", "matplotlib", "pandas", "scipy", "networkx", "pypsa", "openpyxl"}
    code = f"import sys, pyscipopt_gflow as gf; dir(gf); assert not {heavy} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
