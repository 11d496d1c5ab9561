"""How a plan was worked out and what it assumed, in paragraphs for an appendix."""

from collections.abc import Iterator

from wildgrid.estimators.planning.allowances import REBOUND_SD, REFUGE_SD, TROUGH_SD
from wildgrid.estimators.planning.policies import MOST_REVISION
from wildgrid.estimators.result import Result
from wildgrid.pipeline.analyses.plan.settings import PlanSettings
from wildgrid.text.messages import Message


def assumed_covariates(result: Result) -> Iterator[Message]:
    """The future of each yearly covariate of growth."""
    years = {"first": result.facts["last_year"], "last": result.facts["until"] - 1}
    for name, values in result.facts["covariates"].items():
        shown = ", ".join(
            f"{value:,.4g}" for value in (values if len(set(values)) > 1 else values[:1])
        )
        source = Message("its usual value in the fitted years; future_covariates sets another")
        if name in result.facts["stated_covariates"]:
            source = Message("as future_covariates states")
        yield Message(
            "Assumed for {first} to {last}: {name} = {values} ({source}).",
            name=name,
            values=shown,
            source=source,
            **years,
        )


def methods(result: Result, plan: PlanSettings) -> Iterator[Message]:
    """Only what this plan used."""
    target = plan.target
    yield Message(
        "Each cell's population was projected from each joint posterior draw of the abundance "
        "model, with that draw's growth and new process noise. No cell lost over {limit:.0%} of "
        "its animals in a year. A planned catch was shared among cells by the animals that they "
        "held, and between control and hunting as in the last fitted year.",
        limit=result.facts["max_harvest_rate"],
    )
    if result.facts.get("movement"):
        yield Message("Animals moved between neighbouring cells at the fitted rate.")
    if result.facts.get("by_sex"):
        yield Message("Females and males were projected apart, and only females bore young.")
    yield from assumed_covariates(result)
    if result.facts["refuges"]:
        yield Message(
            "The numbers in cells with few or no kills were given a further common error, with a "
            "standard deviation of {sd:g} on the log scale.",
            sd=REFUGE_SD,
        )
    if result.facts["trough"]:
        yield Message(
            "After the recent die-off, each cell's numbers and growth were given further common "
            "errors, with standard deviations on the log scale of {numbers:g} and {growth:g} times "
            "the share that had died.",
            numbers=TROUGH_SD,
            growth=REBOUND_SD,
        )
    if target and result.facts["grids"]:
        yield Message(
            "A cell on a border was shared among the zones as in the totals of the estimate. Each "
            "zone's cull was split among the kinds of kill as in the last fitted year."
        )
    if target and target.policy == "quota":
        yield Message(
            "The cull is the smallest constant yearly number that met the target in the stated "
            "share of the draws, at one harvest rate in all open cells of a zone."
        )
    elif target and target.policy == "rate":
        yield Message(
            "The rate is the smallest constant share of the animals, counted before the summer's "
            "control, that met the target in the stated share of the draws."
        )
    elif target:
        yield Message(
            "The cull is revised every year. Its planned path is that of a steady harvest rate, "
            "the smallest with which the revised cull met the target in the stated share of the "
            "draws. Each later year's cull is the first year's × {rule}, where I is the "
            "previous autumn's index and P its planned value, both as shares of the last fitted "
            "autumn's. It is at most {most:g} times the first year's, or {most:g} × P times if "
            "that is more. I was simulated with an error of {cv:.0%}.",
            rule={1: "I² ÷ P", 2: "I³ ÷ P²"}[result.facts.get("catch_up", 1)],
            most=MOST_REVISION,
            cv=target.survey_cv,
        )
    if "yearly_effort" in result.tables:
        yield Message(
            "Effort was turned into catch with each method's fitted efficiency, its dependence on "
            "abundance, its response to earlier effort and its random walk. Kills with no effort "
            "record went on as in the last fitted year."
        )
    if plan.allocation:
        yield Message(
            "The budget was allocated by projected gradient descent on the expected numbers in "
            "the last autumn, within the caps and outside the closed cells."
        )
