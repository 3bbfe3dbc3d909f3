"""Solves many variations of one network, in this process or on an executor."""

import pickle
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from .algorithms.reductions.expansion import Expansion
from .model.errors import GflowError, InputError, MethodError, suggest
from .model.network import Network
from .model.result import Result
from .solving import METHODS, NetworkSimplex, solve
from .solving.choice import choose

Scenario = Mapping[str, Any] | Network | Callable[[Network], Network]
Outcome = Result | Exception

_WARM = ("cost", "lower", "capacity", "supply")
_FIXED = (
    *("tail", "head", "gain", "two_way", "equal_set", "cost2", "length", "per_unit"),
    *("balance_codes", "node_capacity", "counted_at_head"),
)


@dataclass(frozen=True)
class Sweep:
    """The outcomes of a sweep.

    Each scenario is in ``results`` or in ``errors``, under its name. ``sweep[name]`` raises a scenario's error.
    """

    results: dict[Hashable, Result]
    errors: dict[Hashable, Exception]

    def __getitem__(self, name: Hashable) -> Result:
        if name in self.errors:
            raise self.errors[name]
        return self.results[name]

    def __iter__(self) -> Any:
        raise TypeError("Iterate over sweep.results or sweep.errors.")

    def __repr__(self) -> str:
        return f"<Sweep: {len(self.results):,} with a result, {len(self.errors):,} with an error>"

    def __str__(self) -> str:
        rows = [
            (str(name), result.status, "" if result.objective is None else f"{result.objective:.12g}")
            for name, result in self.results.items()
        ]
        rows += [(str(name), "error", f"{type(error).__name__}: {error}") for name, error in self.errors.items()]
        width = max((len(row[0]) for row in rows), default=0)
        return "\n".join(f"{name:<{width}}  {status:<10}  {text}".rstrip() for name, status, text in rows)


def sweep(
    network: Network,
    scenarios: Mapping[Any, Scenario] | Iterable[Scenario],
    *,
    executor: Any = None,
    batch_size: int = 8,
    method: str = "auto",
    time_limit: float | None = None,
    gap: float | None = None,
    check: bool = True,
) -> Sweep:
    """Solve each scenario: a dict of changes, a function that varies the network, or another network.

    A change is an argument of :meth:`Network.replace`, or a dict from arc, node or constraint to its new value.
    Scenarios in a list are named by position. Each batch of ``batch_size`` is one task for the ``executor``, and within
    it the simplex starts from the previous basis. The batches, and so the results, do not depend on the executor.
    """
    if not isinstance(network, Network):
        raise InputError(f"sweep takes a Network, not a {type(network).__name__}.")
    if method not in METHODS:
        raise InputError(f"The method {method!r} is unknown. Use {', '.join(METHODS)}." + suggest(str(method), METHODS))
    if not isinstance(batch_size, int | np.integer) or batch_size < 1:
        raise InputError(f"batch_size is {batch_size!r}. Give a whole number, 1 or more.")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError("executor has no submit method. Give a concurrent.futures executor or a Dask client.")
    if not isinstance(scenarios, Iterable):
        raise InputError("scenarios must be a dict from names to scenarios, or a list of scenarios.")
    named = list(scenarios.items() if isinstance(scenarios, Mapping) else enumerate(scenarios))
    options = {"method": method, "time_limit": time_limit, "gap": gap, "check": check}
    batches = [_Batch(network, dict(named[at : at + batch_size]), options) for at in range(0, len(named), batch_size)]

    outcomes: dict[Hashable, Outcome] = {}
    try:
        if executor is None:
            _run_here(batches, outcomes)
        else:
            _run_on(executor, batches, outcomes)
    except KeyboardInterrupt:
        pass  # as in solve, Ctrl-C returns what there is
    skipped = GflowError("The sweep was interrupted before this scenario was solved.")
    ordered = [(name, outcomes.get(name, skipped)) for name, _ in named]
    return Sweep(
        {name: outcome for name, outcome in ordered if isinstance(outcome, Result)},
        {name: outcome for name, outcome in ordered if not isinstance(outcome, Result)},
    )


class _Batch:
    """Scenarios that one task solves in order.

    It is a plain class, because Dask looks for tasks of its own inside dicts, tuples and dataclasses.
    """

    def __init__(self, network: Network, scenarios: dict[Hashable, Scenario], options: dict[str, Any]) -> None:
        self.network, self.scenarios, self.options = network, scenarios, options

    def __call__(self) -> dict[Hashable, Outcome]:
        outcomes: dict[Hashable, Outcome] = {}
        self.run(outcomes)
        return {name: _portable(item) if isinstance(item, Exception) else item for name, item in outcomes.items()}

    def run(self, outcomes: dict[Hashable, Outcome]) -> None:
        solver = _WarmSolver(self.options)
        for name, scenario in self.scenarios.items():
            try:
                outcomes[name] = solver.solve(_varied(self.network, scenario))
            except Exception as error:
                outcomes[name] = error
            if _is_interrupted(outcomes[name]):
                return

    def split(self) -> list["_Batch"]:
        return [_Batch(self.network, {name: scenario}, self.options) for name, scenario in self.scenarios.items()]


def _run_here(batches: list[_Batch], outcomes: dict[Hashable, Outcome]) -> None:
    for batch in batches:
        batch.run(outcomes)
        if any(_is_interrupted(outcomes.get(name)) for name in batch.scenarios):
            return


def _run_on(executor: Any, batches: list[_Batch], outcomes: dict[Hashable, Outcome]) -> None:
    """Run the batches on an executor. One that is lost, to pickling or with its worker, is retried by scenario."""
    pending: list[tuple[_Batch, Any]] = []
    again: list[_Batch] = []

    def lose(batch: _Batch, error: Exception) -> None:
        outcomes.update(dict.fromkeys(batch.scenarios, error))
        again.extend(batch.split() if len(batch.scenarios) > 1 else ())

    try:
        for batch in batches:
            try:
                pending.append((batch, executor.submit(batch)))
            except Exception as error:
                lose(batch, error)
        for batch, future in pending:
            try:
                outcomes.update(future.result())
            except Exception as error:
                lose(batch, error)
    except KeyboardInterrupt:
        for batch, future in pending:
            if not future.done():
                future.cancel()
            elif outcomes.keys().isdisjoint(batch.scenarios) and not future.cancelled() and not future.exception():
                outcomes.update(future.result())
        raise
    if again:
        _run_on(executor, again, outcomes)


def _is_interrupted(outcome: Outcome | None) -> bool:
    return isinstance(outcome, Result) and outcome.status == "interrupted"


def _portable(error: Exception) -> Exception:
    """The error, or a stand-in if it cannot be unpickled, since that would break a whole process pool."""
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return GflowError(f"{type(error).__name__}: {error}")
    return error


def _varied(network: Network, scenario: Scenario) -> Network:
    if isinstance(scenario, Mapping):
        return network.replace(**scenario)
    varied = scenario(network.replace()) if callable(scenario) else scenario
    if not isinstance(varied, Network):
        raise InputError(
            f"The scenario gives a {type(varied).__name__}. Use a dict of changes, a Network, or a function that "
            "returns a Network."
        )
    return varied


class _WarmSolver:
    """Keeps one simplex for as long as the networks differ only in what it can update."""

    def __init__(self, options: dict[str, Any]) -> None:
        self._options = options
        self._last: NetworkSimplex | None = None

    def solve(self, network: Network) -> Result:
        method = self._options["method"]
        plain = network.is_linear and not network.has_designs and not network.commodities
        if plain and (choose(Expansion(network).network)[0] if method == "auto" else method) == "simplex":
            with suppress(MethodError):  # solve has other ways, or else words the refusal
                result = self._by_simplex(network)
                if result.status != "numerical_error":
                    return result
        return solve(network, **self._options)

    def _by_simplex(self, network: Network) -> Result:
        simplex, self._last = self._last, None  # a failure must not leave a half-updated simplex to the next scenario
        if simplex is not None and _same_structure(simplex.network, network):
            simplex.update(**{key: getattr(network, key) for key in _WARM})
        else:
            simplex = NetworkSimplex(network)
        result = simplex.solve(time_limit=self._options["time_limit"], check=self._options["check"])
        if result.status != "numerical_error":
            self._last = simplex
        return result


def _same_structure(old: Network, new: Network) -> bool:
    """Whether they agree in all that the simplex cannot update, and that its results would carry along."""
    arrays, names = zip(*map(_structure, (old, new)), strict=True)
    return all(map(np.array_equal, *arrays)) and names[0] == names[1]


def _structure(network: Network) -> tuple[list[Any], list[Any]]:
    rows = network.constraints
    arrays = [*(getattr(network, key) for key in _FIXED), rows.min, rows.max, *rows.arc_terms]
    names = (network.node_names, network.arc_names, network.equal_set_names, rows.names)
    return arrays, [listed.stored for listed in names]
