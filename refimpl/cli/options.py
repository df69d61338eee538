"""Options that several commands share, and how results leave."""

import functools
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from refimpl.base.errors import InputError
from refimpl.base.notes import as_note
from refimpl.base.periods import FREQUENCY_LETTERS, frequency_of
from refimpl.base.text import short
from refimpl.cli.messages import fitted, worded
from refimpl.formats.inputs import identity, record_input, require_no_input
from refimpl.formats.options import ReadOptions

if TYPE_CHECKING:
    from refimpl.data.bank import Bank

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
FILE = click.Path(path_type=Path)
TABLES = (".csv", ".xlsx", ".tsd", ".prn", ".gbk")
CHARTS = (".png", ".svg", ".pdf")


class Number(click.ParamType):
    """Takes a decimal comma too."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        from refimpl.data.settings import parse_number

        return parse_number(value, param.opts[0] if param else "")


class Rate(Number):
    """Takes 2% for 0.02."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        if isinstance(value, str) and value.strip().endswith("%"):
            return super().convert(value.strip()[:-1], param, ctx) / 100
        return super().convert(value, param, ctx)


NUMBER, RATE = Number(), Rate()


def together(*decorators: Decorator) -> Decorator:
    return lambda command: functools.reduce(lambda wrapped, add: add(wrapped), reversed(decorators), command)


def pairs(name: str, target: str, metavar: str, help: str) -> Decorator:
    """A repeatable NAME=VALUE option, which arrives as a dict."""

    def collect(context: click.Context, option: click.Parameter, texts: Sequence[str]) -> dict[str, str]:
        found: dict[str, str] = {}
        for text in texts:
            key, _, value = (part.strip() for part in text.rpartition("="))
            if not key or not value:
                raise InputError(f"{name} takes {metavar}, not '{short(text)}'.")
            if found.setdefault(key.lower(), value) != value:
                raise InputError(f"{name} gives {short(key)} twice.")
        return found

    return click.option(name, target, multiple=True, metavar=metavar, callback=collect, help=help)


def output(name: str, suffixes: Sequence[str], help: str, target: str = "", required: bool = False) -> Decorator:
    """A file to write. It is checked before any work is done."""

    def check(context: click.Context, option: click.Parameter, path: Path | None) -> Path | None:
        if path and suffixes and path.suffix.lower() not in suffixes:
            raise InputError(f"{path}: the name for {name} must end in {' or '.join(suffixes)}.")
        if path and not path.parent.is_dir():
            raise InputError(f"{path} cannot be written: there is no folder {path.parent}.")
        return path

    return click.option(name, *filter(None, [target]), type=FILE, callback=check, help=help, required=required)


def reading(command: Callable[..., Any]) -> Callable[..., Any]:
    """The options that settle an ambiguous databank; they arrive as `read`."""

    @click.option("--decimal", type=click.Choice(["point", "comma"]), help="The databank's decimal mark.")
    @click.option(
        "--duplicates", type=click.Choice(["first", "last"]), help="Which of a repeated name or period to keep."
    )
    @click.option("--frequency", type=click.Choice(["a", "q", "m"], case_sensitive=False), help="Which series to read.")
    @click.option("--sheet", help="The sheet of an .xlsx databank.")
    @functools.wraps(command)
    def wrapper(decimal: Any, duplicates: Any, frequency: Any, sheet: Any, **others: Any) -> Any:
        return command(read=ReadOptions(decimal, duplicates, FREQUENCY_LETTERS.get(frequency), sheet), **others)

    return wrapper


def data(required: bool) -> Decorator:
    return click.option(
        "--data", type=FILE, required=required, help="A databank: .csv, .xlsx, .gbk, .tsd, .tsdx, .prn or .pcim."
    )


def period(required: bool, help: str = "Such as 2020:2025 or 1970q2:1976q4.") -> Decorator:
    return click.option("--period", required=required, help=help)


def _keep_layout(context: click.Context, option: click.Parameter, name: str | None) -> None:
    context.meta["layout"] = name


def chosen_layout() -> str | None:
    """One --layout holds for every table that the running command writes."""
    return click.get_current_context().meta.get("layout")


values = pairs("--set", "values", "NAME=VALUE", "A constant series, or another value for a coefficient.")
rename = pairs("--map", "rename", "OURS=THEIRS", "Use the databank's series THEIRS as OURS.")
layout = click.option(
    "--layout",
    type=click.Choice(["standard", "gekko", "danish"], case_sensitive=False),
    callback=_keep_layout,
    expose_value=False,
    help="For a written .csv: as Gekko reads it by default (also .xlsx), or as Danish Excel does [standard].",
)
out = together(output("--out", TABLES, "Write the table to a .csv, .xlsx, .tsd, .prn or .gbk file."), layout)
chart = output("--chart", CHARTS, "Draw a chart as .png, .svg or .pdf.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
stand_in = click.option(
    "--stand-in", is_flag=True, help="Use Apr23's logistic trend for the 2018 study's illegible one."
)
allow = click.option(
    "--allow", multiple=True, metavar="CODE", help="Go on with a warning where a refusal names this code."
)
engine = click.option(
    "--engine",
    type=click.Choice(["auto", "numpy", "native"], case_sensitive=False),
    default="auto",
    help="What solves the model. auto takes native code for a job that repays its start.",
)
growth = together(
    click.option("--growth", type=RATE, help="Yearly real growth of the constructed baseline [0.015]."),
    click.option("--inflation", type=RATE, help="Its inflation [0.02]."),
    click.option("--rate", type=RATE, help="Its long interest rate [0.045]."),
)


def load(path: Path | None, read: ReadOptions, period: str | None = None, likely: int | None = None) -> Any:
    from refimpl.formats.banks.reading import read_bank

    return read_bank(path, read, likely or frequency_of(period)) if path else None


def protect(inputs: Sequence[Path | str | None], outputs: Sequence[Path | None]) -> None:
    """Refuses before any work what the writing would refuse after it, and two results in one file."""
    for file in filter(None, inputs):
        record_input(file)
    taken = set()
    for path in filter(None, outputs):
        require_no_input(path)
        if identity(path) in taken:
            raise InputError(f"{path} is used twice in this command, and would be overwritten. Choose another name.")
        taken.add(identity(path))


def tell(notes: Sequence[str]) -> None:
    """Notes go to standard error, so that they show even when the result goes to a file or a pipe.

    The warnings among them are left out, since the public function has issued those.
    """
    for note in map(as_note, notes):
        if not note.is_warning:
            click.echo(fitted(worded(note)), err=True)


def tell_engine(*names: str) -> None:
    """Those that ran; a job that solved nothing names none."""
    from refimpl.solver.backends import engine_note

    tell([engine_note(name) for name in dict.fromkeys(names) if name])


def write(path: Path, table: "Bank", notes: Sequence[str] = ()) -> None:
    from refimpl.formats.banks.writing import write_bank

    write_bank(path, table, notes, chosen_layout())


def emit(table: "Bank", path: Path | None, notes: Sequence[str] = ()) -> None:
    from refimpl.report.text import bank_table

    if path:
        write(path, table, notes)
    else:
        click.echo(bank_table(table))
    tell(notes)


def emit_json(content: Any) -> None:
    click.echo(json.dumps(content, indent=1, allow_nan=False))
