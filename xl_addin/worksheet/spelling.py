"""The core's remedies, in the arguments of the worksheet function that was called."""

from collections.abc import Collection, Mapping

from refimpl.base.notes import READING_OPTIONS, Option, Speller, Tool
from refimpl.base.periods import FREQUENCY_LETTERS

# For an option's name in Python, the argument that takes it, where that has another name.
ARGUMENTS = {"values": "settings", "only": "equations", "fix": "fixed", "free": "freed"}
FUNCTIONS = {
    "trend": "ADAM_TRENDCORRECTION",
    "estimate": "ADAM_ESTIMATE",
    "simulate": "ADAM_SIMULATE",
    "forecast": "ADAM_FORECAST",
    "decompose": "ADAM_DECOMPOSE",
    "valuation": "ADAM_VALUATION",
    "user_cost": "ADAM_USERCOST",
    "suitability": "ADAM_CHECK",
}


def speller(arguments: Collection[str]) -> Speller:
    """For a function with these arguments."""

    def spell(mention: Option | Tool) -> str | None:
        if isinstance(mention, Tool):
            return FUNCTIONS.get(mention.name)
        if mention.name in READING_OPTIONS:
            return _reading_option(mention) if "options" in arguments else None
        if mention.name == "paper":
            mention = Option("only", "paper")
        argument = ARGUMENTS.get(mention.name, mention.name)
        if argument in arguments:
            column = ", or with a column of that name" if argument == "settings" and "data" in arguments else ""
            return _in_argument(argument, mention) + (column if mention.value == {"NAME": "VALUE"} else "")
        if argument == "sample" and "sample_first" in arguments:
            return "the arguments sample_first and sample_last"
        if mention.name == "values" and "data" in arguments:
            return "a column of that name in the table"
        return None

    return spell


def _in_argument(argument: str, option: Option) -> str:
    value = option.value
    if value is None:
        return f"the argument {argument}"
    if isinstance(value, bool):
        return f"{str(value).upper()} as the argument {argument}"
    if isinstance(value, Mapping):
        value = "; ".join(f"{key}={part}" for key, part in value.items())
    return f'"{value}" in the argument {argument}'


def _reading_option(option: Option) -> str:
    letters = {str(frequency): letter for letter, frequency in FREQUENCY_LETTERS.items()}
    value = "..." if option.value is None else str(option.value)
    if option.name == "frequency":
        value = letters.get(value, value)
    return f'"{option.name}={value}" in the argument options'
