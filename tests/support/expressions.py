"""Random expressions, in every operation of the model language."""

from hypothesis import strategies as st

from refimpl.graph.expression import Expr, number, shifted, variable

leaves = st.builds(variable, st.sampled_from("abc"), st.integers(-2, 0)) | st.sampled_from([0.5, 1, 2, 3, -1.5]).map(
    number
)


def _combined(inner):
    binary = st.builds(
        Expr,
        st.sampled_from(["+", "-", "*", "/", "+", "-", "*", "/", "**", "min", "max", "%"]),
        st.tuples(inner, inner),
    )
    unary = st.builds(Expr, st.sampled_from(["neg", "log", "exp", "abs"]), st.tuples(inner))
    return binary | binary.map(lambda x: x - shifted(x, -1)) | unary


expressions = st.recursive(leaves, _combined, max_leaves=10)


def _with_conditions(inner):
    comparison = st.builds(Expr, st.sampled_from(["<", "<=", ">", ">=", "==", "!="]), st.tuples(inner, inner))
    recode = st.builds(Expr, st.just("recode"), st.tuples(comparison | inner, inner, inner))
    unary = st.builds(Expr, st.sampled_from(["sqrt", "logit_inverse", "normcdf"]), st.tuples(inner))
    return st.one_of(_combined(inner), comparison, recode, unary)


modelflow_expressions = st.recursive(leaves, _with_conditions, max_leaves=10)
