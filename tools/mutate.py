"""Breaks the code in small ways, one at a time, and reports the breaks that the tests let through.

    python tools/mutate.py refimpl/equations/dec09.py --tests tests/equations --count 40 --seed 1

The same sources, count and seed give the same mutants. They are made in a temporary copy of the project.
"""

import argparse
import ast
import copy
import gc
import importlib.util
import multiprocessing
import os
import random
import shutil
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]

# These compare generated files with the code. They notice any change, right or wrong, so they kill nothing.
NOT_EVIDENCE = "not are_current and not is_current and not test_public_surface"

# Where the system can fork, these are imported once and not for each mutant.
LIBRARIES = ["pytest", "hypothesis.extra.numpy", "pandas", "scipy.stats", "scipy.optimize", "statsmodels.api"]

OTHER_OPERATOR = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.FloorDiv: ast.Mult,
    ast.Mod: ast.FloorDiv,
    ast.Pow: ast.Mult,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.Lt: ast.LtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.GtE,
    ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
}
OPPOSITES = [("min", "max"), ("minimum", "maximum"), ("nanmin", "nanmax"), ("argmin", "argmax"), ("any", "all")]
OTHER_FUNCTION = dict(OPPOSITES) | {second: first for first, second in OPPOSITES}
DROPPED_CALLS = {"lag", "lead", "dif", "dlog", "log", "exp", "abs"}


@dataclass(frozen=True)
class Mutant:
    path: Path  # from the project's root
    position: int  # of the node, among `mutable_nodes`
    old: ast.AST
    new: ast.AST

    def __str__(self) -> str:
        place = f"{self.path.as_posix()}:{self.old.lineno}:{self.old.col_offset + 1}"
        return f"{place}: {one_line(self.old)}  ->  {one_line(self.new)}"

    def applied_to(self, source: str) -> str:
        tree = ast.parse(source)
        target = list(mutable_nodes(tree))[self.position]
        return ast.unparse(Replace(target, self.new).visit(tree))


@dataclass
class Replace(ast.NodeTransformer):
    old: ast.AST
    new: ast.AST

    def visit(self, node: ast.AST) -> ast.AST:
        return self.new if node is self.old else self.generic_visit(node)


def one_line(node: ast.AST) -> str:
    text = " ".join(ast.unparse(node).split())
    return text if len(text) <= 120 else f"{text[:70]} ... {text[-45:]}"


def mutable_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """Every node but those of annotations, and of the wording of errors."""
    yield node
    if isinstance(node, ast.Raise):
        return
    annotations = (getattr(node, "annotation", None), getattr(node, "returns", None))
    for child in ast.iter_child_nodes(node):
        if child not in annotations:
            yield from mutable_nodes(child)


def changed(node: ast.AST, **fields: object) -> ast.AST:
    twin = copy.copy(node)
    vars(twin).update(fields)
    return twin


def replacements(node: ast.AST) -> Iterator[ast.AST]:
    """The wrong things that could stand in this node's place."""
    match node:
        case ast.BinOp(op=op) | ast.AugAssign(op=op) | ast.BoolOp(op=op) if type(op) in OTHER_OPERATOR:
            yield changed(node, op=OTHER_OPERATOR[type(op)]())
        case ast.Compare(ops=ops):
            for i, op in enumerate(ops):
                yield changed(node, ops=[*ops[:i], OTHER_OPERATOR[type(op)](), *ops[i + 1 :]])
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield ast.Constant(value + 1)
        case ast.Constant(value=float(value)):
            yield ast.Constant(value * 1.1 if value else 1.0)
        case ast.Name(id=name) if name in OTHER_FUNCTION:
            yield changed(node, id=OTHER_FUNCTION[name])
        case ast.Attribute(attr=name) if name in OTHER_FUNCTION:
            yield changed(node, attr=OTHER_FUNCTION[name])
        case ast.If(test=test) | ast.IfExp(test=test) if ast.unparse(test) != "TYPE_CHECKING":
            yield changed(node, test=ast.Constant(True))
            yield changed(node, test=ast.Constant(False))
    yield from omissions(node)


def omissions(node: ast.AST) -> Iterator[ast.AST]:
    """The node with a sign, call, condition or statement left out."""
    match node:
        case ast.UnaryOp(op=ast.Not() | ast.USub() | ast.Invert(), operand=operand):
            yield operand
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name), args=[first, *_]) if name in DROPPED_CALLS:
            yield first
        case ast.BoolOp(values=values):
            for i in range(len(values)):
                yield changed(node, values=values[:i] + values[i + 1 :])
        case ast.Expr(value=ast.Call()) | ast.AugAssign() | ast.Assign(targets=[ast.Subscript()]):
            yield ast.Pass()
        case ast.Break() | ast.Continue():
            yield ast.Pass()


def all_mutants(sources: list[Path]) -> Iterator[Mutant]:
    files = {file for source in sources for file in (source.rglob("*.py") if source.is_dir() else [source])}
    for file in sorted(files, key=Path.as_posix):
        tree = ast.parse(file.read_text(encoding="utf-8"))
        for position, node in enumerate(mutable_nodes(tree)):
            for new in replacements(node):
                yield Mutant(file.resolve().relative_to(ROOT), position, node, new)


def copy_project(folder: Path) -> Path:
    project = folder / "project"
    # Wine's prefix in build/ holds a link to the root of the disk.
    shutil.copytree(ROOT, project, ignore=shutil.ignore_patterns(".*", "__pycache__", "build"))
    shared = ROOT.parent / "shared"
    if shared.is_dir():
        try:
            (folder / "shared").symlink_to(shared, target_is_directory=True)
        except OSError:  # Windows lets few users make links
            shutil.copytree(shared, folder / "shared")
    return project


def pytest_in(project: Path, tests: list[str]) -> None:
    """The body of the child process. The copy must come before the installed project, also in its children."""
    os.chdir(project)
    sys.path.insert(0, str(project))
    os.environ["PYTHONPATH"] = str(project)
    sys.dont_write_bytecode = False  # compile the copy once, not for each mutant
    gc.freeze()  # or pytest's collections walk all the libraries
    with (project / "pytest.log").open("w") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
    options = ["-xq", "--tb=line", "--assert=plain", "-p", "no:cacheprovider", f"--basetemp={project.parent / 'tmp'}"]
    sys.exit(pytest.main([*options, "-k", NOT_EVIDENCE, *tests]))


def run_tests(project: Path, tests: list[str], timeout: float | None) -> str:
    """What became of the code in the copy."""
    if "forkserver" in multiprocessing.get_all_start_methods():
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(LIBRARIES)
    else:
        context = multiprocessing.get_context("spawn")
    child = context.Process(target=pytest_in, args=(project, tests))
    child.start()
    try:
        child.join(timeout)
        status = child.exitcode
    finally:
        child.kill()
        child.join()
    outcomes = {None: "timed out", pytest.ExitCode.OK: "survived", pytest.ExitCode.TESTS_FAILED: "killed"}
    return outcomes.get(status, "did not load")


def rewrite(file: Path, text: str) -> None:
    file.write_text(text, encoding="utf-8")
    # Python would trust the bytecode of a file of the same size, written in the same second.
    Path(importlib.util.cache_from_source(str(file))).unlink(missing_ok=True)


def try_mutant(mutant: Mutant, project: Path, tests: list[str], timeout: float) -> str:
    file = project / mutant.path
    source = file.read_text(encoding="utf-8")
    rewrite(file, mutant.applied_to(source))
    outcome = run_tests(project, tests, timeout)
    rewrite(file, source)
    return outcome


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sources", nargs="+", type=Path, help="files or folders to break")
    parser.add_argument("--tests", nargs="+", required=True, help="from the project's root; put the quickest first")
    parser.add_argument("--count", type=int, default=100, help="how many mutants to draw (100)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", nargs="+", type=int, metavar="N", help="try only these numbers of the sample")
    parser.add_argument("--timeout", type=float, help="seconds a mutant (10 more than three clean runs)")
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    possible = list(all_mutants(arguments.sources))
    sample = random.Random(arguments.seed).sample(possible, min(arguments.count, len(possible)))
    chosen = {n: mutant for n, mutant in enumerate(sample, 1) if not arguments.only or n in arguments.only}
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # a process with threads is not safe to fork

    outcomes = {}
    with tempfile.TemporaryDirectory(prefix="mutants-") as folder:
        project = copy_project(Path(folder))
        start = time.monotonic()
        if run_tests(project, arguments.tests, timeout=None) != "survived":
            sys.exit(f"The tests fail without a mutant:\n{(project / 'pytest.log').read_text()}")
        timeout = arguments.timeout or 10 + 3 * (time.monotonic() - start)
        for n, mutant in chosen.items():
            outcomes[n] = try_mutant(mutant, project, arguments.tests, timeout)
            print(f"{n:4} {outcomes[n]:12} {mutant}", flush=True)

    counts = ", ".join(f"{count} {outcome}" for outcome, count in Counter(outcomes.values()).most_common())
    print(f"\n{len(chosen)} of {len(possible)} possible mutants, seed {arguments.seed}: {counts}")
    for n, mutant in chosen.items():
        if outcomes[n] == "survived":
            print(f"{n:4} {mutant}")


if __name__ == "__main__":
    main()
