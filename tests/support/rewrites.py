"""A model written again in each dialect, with the same meaning."""

from refimpl.graph.expression import terms, total
from refimpl.graph.forms import natural
from refimpl.graph.printing import text


def _bracketed(node):
    return f"{node.name}[{node.shift:+d}]" if node.shift else node.name


def reordered(model):
    """The equations in reverse order, but for T and Y equations, whose order matters."""
    relations = model.relations.values()
    return [r for r in reversed(relations) if not r.role] + [r for r in relations if r.role]


def native_text(model):
    """Gekko's dialect: codes, dlog on the left, x[-1], comments, and equations and terms in reverse order."""
    lines = []
    for r in reordered(model):
        form = natural(r.name, r.core)
        left, right = (r.name, r.core) if "/" in text(form.left) else (text(form.left), form.right)
        code = r.role or f"_G{r.add_factor:_<2}{'D' * r.switch}"
        lines.append(f"FRML {code} {left} = {text(total(list(terms(right))[::-1]), _bracketed)}; // no $ here\n")
    return "".join(lines)


def expanded_text(model):
    """ModelFlow's dialect: upper case, with everything written out."""
    lines = []
    for r in model.relations.values():
        label = r.role or f"<{','.join(filter(None, ['_G', r.add_factor, 'EXO' * r.switch]))}>"
        lines.append(f"FRML {label} {r.name} = {text(r.full, differences=False)} $\n".upper())
    return "".join(lines)
