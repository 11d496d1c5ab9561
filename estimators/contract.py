"""What every model offers, and the steps from a posterior to a judged result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
import pandas as pd

from wildgrid.estimators import diagnostics
from wildgrid.estimators.result import Layer, Result
from wildgrid.estimators.sampling import Posterior, Sampling
from wildgrid.estimators.verdicts import Doubt
from wildgrid.text.messages import Message, listing


class Simulation(Protocol):
    """What a simulator gives. Its other attributes hold the truth behind the data."""

    @property
    def data(self) -> Any:
        """What `fit` takes."""


class Estimator(Protocol):
    """A model's package. Either function may take further, optional arguments.

    `options` is an instance of the package's `Options`, which holds all that a user may choose.
    """

    def fit(self, data: Any, /, *, options: Any, sampling: Sampling | None = None) -> Result:
        """Estimate. `sampling` holds the seed, also for a model that runs no sampler."""

    def simulate(self, *, rng: np.random.Generator) -> Simulation:
        """Make up data from the model's own equations."""


def result_of(
    model: str,
    posterior: Posterior,
    parameters: Mapping[str, np.ndarray],
    layers: dict[str, Layer],
    *,
    warnings: Sequence[Message] = (),
    notes: Sequence[Message] = (),
    tables: Mapping[str, pd.DataFrame] | None = None,
    facts: Mapping[str, Any] | None = None,
    prior_sd: Mapping[str, float] | None = None,
    as_sampled: Mapping[str, np.ndarray] | None = None,
) -> Result:
    """The result of a Bayesian model, with all that the engine found and a verdict to match.

    `parameters` are the draws to report, each shaped (chain, draw). Those named in `prior_sd` draw
    a warning if the data hardly narrowed them. Where they were altered after sampling, `as_sampled`
    holds the chains' own draws, by which their mixing is judged.
    """
    is_approximate = posterior.inference == "approximate"
    # An approximation's draws are independent, and so always mix.
    table = diagnostics.summarise(parameters, {} if is_approximate else as_sampled)
    found = list(posterior.warnings)
    if not posterior.converged:
        reason = found.pop(0) if found else Message("The calculation did not converge.")
        found.insert(0, Doubt("not converged", reason))
    return judged(
        Result(
            model,
            table,
            layers,
            warnings=[*found, *warnings, *diagnostics.prior_warnings(table, prior_sd or {})],
            notes=[*posterior.notes, *notes],
            tables=dict(tables or {}),
            posterior=diagnostics.posterior_dataset(parameters),
            sample_stats=posterior.sample_stats,
            facts=dict(facts or {}) | ({"approximation": "Laplace"} if is_approximate else {}),
        )
    )


def judged(result: Result) -> Result:
    """Add the doubts that a result's own diagnostics raise, and put the gravest warnings first.

    The pipeline does this to every result, so no model can leave its diagnostics unread.
    """
    raised = [] if result.verdict == "not converged" else _sampling_doubts(result)
    warnings = sorted([*raised, *result.warnings], key=lambda text: not isinstance(text, Doubt))
    return replace(result, warnings=warnings)


def _sampling_doubts(result: Result) -> list[Message]:
    table, reasons = result.parameters, []
    if not diagnostics.converged(table):
        unmixed = [name for name in table.index if not diagnostics.converged(table.loc[[name]])]
        reasons.append(
            Message(
                "The chains have not mixed for {names}, so another run could give different "
                "numbers. Raise sampling.max_draws.",
                names=listing(unmixed),
            )
        )
    shares = [
        float(flags.mean())
        for name, flags in result.sample_stats.items()
        if str(name).partition("[")[0] == "diverging"
    ]
    if max(shares, default=0) >= diagnostics.MAX_DIVERGENT:
        reasons.append(
            Message(
                "{share:.1%} of the sampler's steps diverged, so the estimates may be biased. "
                "Raise sampling.warmup, or simplify the model.",
                share=max(shares),
            )
        )
    return [Doubt("not converged", reason) for reason in reasons]
