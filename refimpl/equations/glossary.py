"""What the variables mean. Each vintage declares its own."""

from refimpl.equations.catalogue import GLOSSARY

__all__ = ["GLOSSARY", "explain"]


def explain(name: str) -> str:
    variable = GLOSSARY.get(name.lower())
    return f"{variable.meaning} ({variable.unit})" if variable else ""
