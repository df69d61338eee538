"""The VBA that Excel runs: runtime.bas, a wrapper for each function, and the function wizard's help."""

import importlib.metadata
from collections.abc import Iterable
from pathlib import Path

from xl_addin.excel.settings import SERVER_ARGUMENTS
from xl_addin.worksheet.equations import Function
from xl_addin.worksheet.functions import MAIN

MODULE = "adamref_udfs"
HELP_PER_PROCEDURE = 20  # a procedure may not pass 64 KB
RESERVED = {"name", "output", "option", "date", "input", "print", "string", "step", "error", "width", "until"}
LONGEST_HELP = 255  # Excel refuses more


def argument_names(function: Function) -> list[str]:
    """VBA ignores case, and refuses a keyword or the function's own name."""
    taken = RESERVED | {function.name.lower()}
    return [p.name + "_" * (p.name in taken) for p in function.parameters]


def category(function: Function) -> str:
    return "ADAM" if function.name in MAIN else "ADAM, other functions"


def _quoted(words: str) -> str:
    if len(words) > LONGEST_HELP:
        words = words[: LONGEST_HELP - 3] + "..."
    return '"' + words.replace('"', '""') + '"'


def _wrapper(function: Function) -> str:
    names = argument_names(function)
    declared = ", ".join("Optional " * p.optional + name for name, p in zip(names, function.parameters))
    lines = [f"Function {function.name}({declared})"]
    if function.volatile:
        lines.append("    Application.Volatile")
    if function.name == "ADAM_WHY":  # without a call to repeat, it depends on no cell
        lines.append(f"    If IsMissing({names[1]}) Then Application.Volatile")
    # No test for the function wizard: the only one that VBA has is also true while a workbook opens.
    lines.append(f'    {function.name} = Called("{function.name}", Array({", ".join(names)}))')
    return "\n".join([*lines, "End Function\n"])


def _registration(function: Function) -> str:
    texts = [_quoted(parameter.help) for parameter in function.parameters]
    lines = [", ".join(texts[i : i + 3]) for i in range(0, len(texts), 3)]  # 24 continued lines at most
    helps = ", _\n        ".join(lines)
    named = ", ".join(map(_quoted, (function.name, category(function), function.help)))
    return f"    Describe {named}, Array( _\n        {helps})\n"


def module_text(functions: Iterable[Function]) -> str:
    functions = list(functions)
    groups = [functions[i : i + HELP_PER_PROCEDURE] for i in range(0, len(functions), HELP_PER_PROCEDURE)]
    runtime = (
        Path(__file__)
        .with_name("runtime.bas")
        .read_text("ascii")
        .format(
            xlwings=importlib.metadata.version("xlwings"),
            server=SERVER_ARGUMENTS,
            registrations="\n".join(f"    DescribeGroup{i}" for i in range(len(groups))),
        )
    )
    parts = [
        f'Attribute VB_Name = "{MODULE}"',
        runtime,
        *map(_wrapper, functions),
        *(
            f"Private Sub DescribeGroup{i}()\n{''.join(map(_registration, group))}End Sub\n"
            for i, group in enumerate(groups)
        ),
    ]
    return "\n".join(parts).replace("\n", "\r\n")
