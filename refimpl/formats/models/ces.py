"""Gekko's seven CES functions for two factors, written out. `sigma` is the elasticity of substitution.

The first three are in calibrated share form: prices and output are relative to a base period, in which `theta` is
the first factor's share of costs. In the other four, `kappa` is the efficiency, and the first factor's distribution
parameter is the logistic function of phi/sigma.
"""

from collections.abc import Callable

from refimpl.graph.expression import ONE, Expr, call


def _unit_cost(p1: Expr, p2: Expr, weights: tuple[Expr, Expr], sigma: Expr) -> Expr:
    exponent = ONE - sigma
    return (weights[0] * p1**exponent + weights[1] * p2**exponent) ** (ONE / exponent)


def ces_uc(p1: Expr, p2: Expr, theta: Expr, sigma: Expr) -> Expr:
    return _unit_cost(p1, p2, (theta, ONE - theta), sigma)


def ces_xl(y: Expr, p1: Expr, p2: Expr, theta: Expr, sigma: Expr) -> Expr:
    return y * (ces_uc(p1, p2, theta, sigma) / p1) ** sigma


def ces_xr(y: Expr, p1: Expr, p2: Expr, theta: Expr, sigma: Expr) -> Expr:
    return y * (ces_uc(p1, p2, theta, sigma) / p2) ** sigma


def _weights(phi: Expr, sigma: Expr) -> tuple[Expr, Expr]:
    distribution = ONE / (ONE + call("exp", -phi / sigma))
    return distribution**sigma, (ONE - distribution) ** sigma


def ces_ac(p1: Expr, p2: Expr, kappa: Expr, phi: Expr, sigma: Expr) -> Expr:
    return _unit_cost(p1, p2, _weights(phi, sigma), sigma) / kappa


def ces_costs(y: Expr, p1: Expr, p2: Expr, kappa: Expr, phi: Expr, sigma: Expr) -> Expr:
    return y * ces_ac(p1, p2, kappa, phi, sigma)


def ces_factor1(y: Expr, p1: Expr, p2: Expr, kappa: Expr, phi: Expr, sigma: Expr) -> Expr:
    weights = _weights(phi, sigma)
    return y / kappa * weights[0] * (_unit_cost(p1, p2, weights, sigma) / p1) ** sigma


def ces_factor2(y: Expr, p1: Expr, p2: Expr, kappa: Expr, phi: Expr, sigma: Expr) -> Expr:
    weights = _weights(phi, sigma)
    return y / kappa * weights[1] * (_unit_cost(p1, p2, weights, sigma) / p2) ** sigma


CES: dict[str, Callable[..., Expr]] = {
    function.__name__: function for function in (ces_uc, ces_xl, ces_xr, ces_ac, ces_costs, ces_factor1, ces_factor2)
}
