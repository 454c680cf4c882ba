"""An answer in plain words, from the same fields that --json prints."""

import json
import math
from typing import Any

from sdpbench.certificate.accuracy import relative_gap
from sdpbench.formats import description
from sdpbench.problems.problem import Problem, is_complex
from sdpbench.result import Result, scalars
from sdpbench.support.errors import harmless

_PROOFS = {"factorisation": "proved by factorisation", "probabilistic": "wrong with probability at most 1e-9"}
_OF_A_SOLUTION = ("value", "lower_bound", "upper_bound", "gap", "relative_gap", "proof", "best", "cut", "cut_ratio")


def problem_fields(problem: Problem) -> dict[str, Any]:
    """Return the size of the problem, and how its file was read if it had one."""
    return {"n": problem.n, "m": problem.m, **(description.facts(problem) if problem.file_format else {})}


def result_fields(problem: Problem, result: Result) -> dict[str, Any]:
    fields = problem_fields(problem) | scalars(result)
    return fields if result.has_solution else fields | dict.fromkeys(_OF_A_SOLUTION)


def answer_fields(problem: Problem, value: float, result: Result) -> dict[str, Any]:
    """Return the fields for the objective of a rounded answer. Signs that maximise a cost count as a cut."""
    if problem.model or problem.sense == "min" or is_complex(problem):
        return {"best": value}
    return {"best": value, "cut": value, "cut_ratio": proved_ratio(value, result.upper_bound)}


def show(instance: str, fields: dict[str, Any], as_json: bool) -> None:
    print(json.dumps(fields) if as_json else _in_words(instance, fields))


def _in_words(instance: str, fields: dict[str, Any]) -> str:
    lines = {"instance": f"{instance} (n = {fields['n']}, m = {fields['m']})"}
    if "format" in fields:
        lines["read as"] = description.sentence(fields["n"], fields)
    lines["status"] = fields["status"]
    if fields.get("interrupted"):
        lines["status"] += " (interrupted)"
    if "reason" in fields:
        lines["reason"] = fields["reason"]
    elif fields["value"] is None:
        lines["solution"] = "none was returned, so there is no value, bound or cut"
    else:
        lines |= _bracket(fields)
    if "claimed_value" in fields:
        lines["claimed"] = f"{fields['claimed_value']:.10g} (the solver's own word, unverified)"
    whose = "your " if "cut_read_as" in fields else ""
    if fields.get("cut") is not None:
        lines[f"{whose}cut"] = _cut(fields["cut"], fields["cut_ratio"])
    elif fields.get("best") is not None:
        lines["your value" if whose else "best found"] = f"{fields['best']:.15g}"
    if whose:
        lines["shortfall"] = f"at most {fields['shortfall']:.10g} from the optimum"
        lines["cut file"] = fields["cut_read_as"]
    if "solver" in fields:
        lines["solver"] = _cost(fields)
    return harmless("\n".join(f"{name:<12} {text}" for name, text in lines.items()))


def proved_ratio(cut: float, upper_bound: float) -> float | None:
    """Return the share of the maximum that a cut surely reaches. That means nothing unless both are positive."""
    return cut / upper_bound if cut >= 0 and upper_bound > 0 else None


def _bracket(fields: dict[str, Any]) -> dict[str, str]:
    demanded = f"ε = {fields['eps']:g}" if fields["eps"] else "none demanded"
    end = "upper" if fields["sense"] == "max" else "lower"
    lines = {
        "value": f"{fields['value']:.10g}",
        f"{end} bound": f"{fields[f'{end}_bound']:.10g} ({_PROOFS[fields['proof']]})",
        "gap": f"{fields['gap']:.3g} of Σ|C_ij| ({demanded})",
        "relative gap": f"{relative_gap(fields['lower_bound'], fields['upper_bound']):.3g}",
    }
    if "rtol" in fields:
        lines["relative gap"] += f" (rtol = {fields['rtol']:g})"
    return lines


def _cut(value: float, ratio: float | None) -> str:
    if not ratio:
        return f"{value:.15g}"
    rounded_down = math.floor(ratio * 10_000) / 10_000
    return f"{value:.15g} (proved ratio: at least {rounded_down:.4f} of the maximum)"


def _cost(fields: dict[str, Any]) -> str:
    text = f"{fields['solver']}: {fields['seconds']:.3g} s + {fields['certify_seconds']:.3g} s to certify"
    if fields["matvecs"]:
        text += f", {fields['matvecs']:,} matvecs"
    if "budget" in fields:
        text += f" of a budget of {fields['budget']:,}"
    return text
