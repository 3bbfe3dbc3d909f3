"""What counts as a right answer."""

TIME_LIMIT = 30
"""Seconds, for models that take milliseconds. A solve that meets it has hung."""


def close(value, expected):
    return abs(value - expected) <= 1e-5 * max(1.0, abs(expected))


def judge(result, reference, levels, primal, dual, finished=True):
    """Returns the status. ``primal`` and ``dual`` are the answer's bounds, in the terms of the reference."""
    if result.status == "numerical_error":
        assert result.notes, f"a numerical error without a note: {result}"
        return result.status
    assert result.check, result.check
    reference.confirm(lambda expected: _compare(result, expected, primal, dual, finished), levels)
    return result.status


def _compare(result, expected, primal, dual, finished):
    if finished or result.status in ("optimal", "infeasible", "unbounded"):
        assert result.status == expected.status, f"{result.status} at {primal}, for {expected[:2]}"
    if expected.status == "optimal":
        value = expected.value
        assert primal is None or primal > value or close(primal, value), f"the objective {primal} is below {value}"
        assert dual is None or dual < value or close(dual, value), f"the bound {dual} is above {value}"
        assert result.status != "optimal" or close(primal, value), f"optimal at {primal}, for {value}"
    assert expected.status != "infeasible" or not result.has_solution, "a solution of an infeasible model"


def refused(error):
    """The one refusal that these tests may meet."""
    assert "value-cuts needs a least flow cost" in str(error), error
    return "refused"
