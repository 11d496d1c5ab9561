"""What the abundance model is fitted to, and the checks that it can be."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import combinations
from typing import Literal

import numpy as np

from wildgrid.estimators.errors import DataError
from wildgrid.estimators.inference import Inference
from wildgrid.estimators.species import DEER, Species
from wildgrid.text.messages import listing

MAX_CELLS = 10_000
MAX_ROUTES = 2_500
MIN_YEARS = 3
DETECTION_SD = 0.25
"""Counts miss animals, and are seldom placed at random. With this sd on the log scale, they find
between 0.6 and 1.6 times the stated share."""
RECENT_YEARS = 5


@dataclass(frozen=True)
class Index:
    """Observations whose expected value is scale × effort × density; one entry for each."""

    name: str
    year: np.ndarray
    place: np.ndarray
    """The position of the cell observed or, with `shares`, the row of those."""
    value: np.ndarray
    error: Literal["count", "lognormal"] = "count"
    """Counts are negative binomial; other values must be above zero."""
    effort: np.ndarray | None = None
    cv: np.ndarray | None = None
    """The known sampling error of a lognormal value, as the sd of its logarithm."""
    route: np.ndarray | None = None
    """Labels; the observations of one route share a random effect."""
    scale: float | None = None
    """None for a relative index. For an absolute one, the share of animals that it finds."""
    scale_sd: float = 0.0
    """The estimated error that all values of an absolute index share, on the log scale."""
    typical_error: float = 0.4
    """The prior mean of its error beyond counting and `cv`, as a coefficient of variation."""
    shares: np.ndarray | None = None
    """(place, cell), for places other than cells: the share of each cell that lies in each."""
    after_hunt: float | np.ndarray = 0.0
    """The share of its year's hunt that was over, for all observations or for each. With 0 it saw
    the autumn's animals, and with 1 (or True) the survivors."""
    breaks: tuple[int, ...] = ()
    """The years in which a relative index's scale starts anew."""
    drift: bool = False
    """Whether a relative index is a by-product of hunting, as hunters' sightings are. Its scale
    may then wander over the years, and it may saturate."""
    cell_effects: bool = True
    """Whether an index with no `route` has a lasting effect of each place."""
    known_to_drift: bool = False
    """Whether the analyst vouches that it drifts. Its parting from others is then no conflict."""
    detection_sd: float | None = None
    """How far an absolute index may find another share than `scale`, as the sd of its logarithm.
    None where the analyst has not said: `DETECTION_SD` is then allowed for."""
    by_hunters: bool = False
    """Whether it was recorded while hunting or trapping, and so where the animals are killed."""
    by_traps: bool = False
    """Whether it is a catch per trap-day, which falls in years when food is plentiful."""

    @property
    def rate(self) -> float:
        """Its mean for each unit of effort."""
        return float(self.value.mean() / (1.0 if self.effort is None else self.effort.mean()))

    @property
    def season(self) -> str:
        """Which of the year's `Seasons` it saw, apart from animals that were yet to be hunted."""
        return "survivors" if np.any(self.after_hunt) else "autumn"

    @property
    def period(self) -> np.ndarray:
        """For each observation, which of the index's scales it has."""
        breaks = np.searchsorted(sorted(self.breaks), self.year, "right")
        return np.unique(breaks * (self.scale is None), return_inverse=True)[1]


@dataclass(frozen=True)
class BySex:
    """The kills that are known to be of each sex. What they leave of the total is unknown."""

    female: np.ndarray
    male: np.ndarray


@dataclass(frozen=True)
class ZoneKills:
    """Kills that are known only by the zones of another grid, such as municipalities."""

    season: Literal["hunting", "control"]
    zones: np.ndarray
    """Their ids."""
    shares: np.ndarray
    """(zone, cell): the share of each cell that lies in each zone. No row is all zero."""
    kills: np.ndarray
    """(zone, year)."""
    sexes: BySex | None = None


@dataclass(frozen=True)
class AbundanceData:
    """Kills and indices. Each year's control comes before its autumn, and hunting after."""

    cells: np.ndarray
    years: np.ndarray
    area: np.ndarray
    """km² of each cell."""
    hunting: np.ndarray
    """(cell, year)."""
    control: np.ndarray
    """(cell, year)."""
    indices: Sequence[Index]
    neighbours: np.ndarray = field(default_factory=lambda: np.empty((0, 2), int))
    """(edge, 2): the positions of cells that touch, each pair once."""
    habitat: np.ndarray | None = None
    """km² of each cell where the animals live and are counted; by default all of it."""
    initial_covariates: Mapping[str, np.ndarray] = field(default_factory=dict)
    """By cell, for the first year's density."""
    growth_covariates: Mapping[str, np.ndarray] = field(default_factory=dict)
    """By cell, or (cell, year − 1) for the growth from each year to the next."""
    contact: np.ndarray | None = None
    """For each pair of neighbours, the length of their border ÷ the distance between their
    centres. By default 1, as between squares."""
    effort: np.ndarray | None = None
    """(cell, year): the effort behind `hunting`, such as hunter-days; NaN where not recorded."""
    zone_kills: Sequence[ZoneKills] = ()
    """Further kills, which `hunting` and `control` leave out."""
    hunting_sexes: BySex | None = None
    """Giving this, and `control_sexes`, fits females and males apart."""
    control_sexes: BySex | None = None
    mast: np.ndarray | None = None
    """By year, the region's crop of acorns that autumn, in any unit; NaN where not surveyed."""

    @property
    def habitat_area(self) -> np.ndarray:
        return self.area if self.habitat is None else self.habitat

    @property
    def by_sex(self) -> bool:
        """Whether females and males are fitted apart."""
        given = [self.hunting_sexes, self.control_sexes, *(k.sexes for k in self.zone_kills)]
        return any(sexes is not None for sexes in given)

    @property
    def yearly_kills(self) -> np.ndarray:
        """All the kills of each year, by cell or by zone."""
        tables = [self.hunting, self.control, *(zones.kills for zones in self.zone_kills)]
        return np.sum([table.sum(axis=0) for table in tables], axis=0)

    @property
    def last_index_year(self) -> int:
        return max(int(index.year.max()) for index in self.indices)

    def weights(self, shares: np.ndarray) -> np.ndarray:
        """The matrix that turns cells' numbers into the densities of an index's places."""
        return shares / (shares @ self.habitat_area)[:, None]

    @property
    def hunted(self) -> np.ndarray:
        """Whether each cell has kills in most years."""
        return np.mean(self.hunting + self.control > 0, axis=1) > 0.5

    @property
    def surveyed(self) -> np.ndarray:
        """Whether each cell has an observation of its own in any year."""
        found = np.zeros(len(self.cells), bool)
        for index in self.indices:
            if index.shares is None:
                found[index.place] = True
        return found


@dataclass(frozen=True)
class Prior:
    """What is believed beforehand. An sd of zero fixes its value, as Ueno's models do.

    Growth is density-dependent where `crowding` or its sd is above zero. The defaults are the
    deer's; `Prior.of` gives any species' own.
    """

    rate: float = DEER.growth_rate
    """The median of the yearly growth factor without kills; with crowding, of Rmax."""
    rate_sd: float = DEER.growth_rate_sd
    """On the log scale."""
    crowding: float = 0.0
    crowding_sd: float = 0.0
    correlation: float = 0.0
    """Between log `rate` and `crowding`."""
    density: float = DEER.usual_density
    """The median of the first year's typical density, in animals/km²."""
    density_sd: float = 1.5
    """On the log scale."""

    @classmethod
    def of(cls, species: Species, density_dependent: bool = False) -> "Prior":
        """What is known of a species' growth: at a usual density, or as Rmax and b."""
        prior = cls(species.growth_rate, species.growth_rate_sd, density=species.usual_density)
        if not density_dependent:
            return prior
        rate = {"rate": species.max_growth, "rate_sd": species.max_growth_sd}
        return replace(prior, **rate, crowding=species.crowding, crowding_sd=species.crowding_sd)

    @property
    def density_dependent(self) -> bool:
        return self.crowding > 0 or self.crowding_sd > 0


@dataclass(frozen=True)
class Terms:
    """What the model allows for beyond the published equations. Real herds need all of it."""

    movement: bool = True
    """Survivors spread to neighbouring cells."""
    density_dependence: bool = True
    """Growth slows as density rises, even where the `Prior` says nothing of crowding."""
    compensation: bool = True
    """Growth may make up for kills, by means that the model leaves out."""
    index_effects: bool = True
    """Relative indices have lasting effects of cells, errors shared in a year, and drift."""
    cell_growth: bool = True
    """Growth differs lastingly between cells."""
    demographic_noise: bool = True
    """Few animals grow less steadily than many."""
    noise_floor: bool = True
    """The priors keep the noise in growth away from zero."""
    male_refill: bool = True
    """Males refill a culled cell sooner than females."""
    die_offs: bool = True
    """Disease or a winter may kill far more than usual."""
    catchability: bool = True
    """Traps and kills share good and bad years, in a species whose food decides those."""
    effort: bool = True
    """Kills follow the effort recorded with them."""
    steady_harvest: bool = True
    """The region's harvest rate changes gradually."""
    mean_densities: bool = True
    """Densities measured in several places have the truth as their mean, not their median."""
    detection_error: bool = True
    """An absolute index with no `detection_sd` is not exact."""
    size_misfit: bool = True
    """What the equations of a map say of the population's size is less sure than they claim."""


PUBLISHED = Terms(**{term.name: False for term in fields(Terms)})


@dataclass(frozen=True)
class Options:
    """The choices of a fit. `terms=PUBLISHED` with `kills_follow_numbers=False` is Ueno's model."""

    prior: Prior | None = None
    """By default the species'."""
    terms: Terms = Terms()
    kills_follow_numbers: bool = True
    """If false, kills are taken as set without regard to the animals present, as one cell's are."""
    inference: Inference = "nuts"
    checks: bool = True
    """Whether to run the checks that refit."""
    species: Species | None = None
    """None where nothing tells: deer are then assumed, and the result says so."""
    die_offs: tuple[int, ...] = ()
    """Fiscal years known for disease or a killing winter. Others are found from the data."""
    base_year: int | None = None
    """The year that trends start from; by default five years before the last, or the first."""


def check(data: AbundanceData) -> None:
    """Raise a DataError for the first reason why the model cannot be fitted."""
    check_years(data.years)
    check_size(data)
    for kills in (data.hunting, data.control):
        if kills.shape != (len(data.cells), len(data.years)) or not np.all(kills >= 0):
            raise DataError("Kills must be given for every cell and year, as zero or more.")
    if not (np.all(data.area > 0) and np.all(data.habitat_area > 0)):
        raise DataError("Every cell needs an area above zero.")
    if not data.indices:
        raise DataError("Abundance needs at least one index, such as sightings per hunter-day.")
    for index in data.indices:
        check_index(index, data)


def check_options(options: Options, data: AbundanceData) -> None:
    """Raise a DataError for a choice that these data cannot serve."""
    first, last = int(data.years[0]), int(data.years[-1])
    stated = [*options.die_offs, *([] if options.base_year is None else [options.base_year])]
    if outside := [year for year in stated if not first <= year <= last]:
        raise DataError(
            "base_year and die_offs must lie within the years of the kills, {first} to {last}. "
            "These do not: {years}.",
            first=first,
            last=last,
            years=listing(outside),
        )
    if options.die_offs and not options.terms.die_offs:
        raise DataError("The published model has no die-offs. Remove die_offs or published.")
    if data.mast is None:
        return
    if not (options.terms.catchability and (options.species or DEER).catchability_sd):
        raise DataError(
            "mast is used only for boar, and not in the published model. Remove it, or give the "
            "crop under yearly_covariates."
        )
    surveyed = data.mast[np.isfinite(data.mast)]
    if len(surveyed) < MIN_YEARS or np.ptp(surveyed) == 0:
        raise DataError(
            "mast needs at least {least} years of the kills' period, with crops that differ.",
            least=MIN_YEARS,
        )


def check_size(data: AbundanceData) -> None:
    if len(data.cells) > MAX_CELLS:
        raise DataError(
            "The grid has {cells} cells, and abundance can be fitted to at most {limit}. "
            "Use a coarser grid, and downscale the result.",
            cells=len(data.cells),
            limit=MAX_CELLS,
        )
    routes = sum(len(set(index.route)) for index in data.indices if index.route is not None)
    if routes > MAX_ROUTES:
        raise DataError(
            "There are {routes} routes, and at most {limit} can have effects of their own. "
            "Set route_effects to false for the largest index.",
            routes=routes,
            limit=MAX_ROUTES,
        )


def check_years(years: np.ndarray) -> None:
    if len(years) < MIN_YEARS:
        raise DataError(
            "Abundance needs the harvest of at least {least} years, and there are {years}.",
            least=MIN_YEARS,
            years=len(years),
        )
    if np.any(np.diff(years) != 1):
        raise DataError(
            "The harvest has a gap in the years: {years}. Each year's numbers follow from the year "
            "before, so add the missing years (with 0 if nothing was caught), or use `years` to "
            "keep to one side of the gap.",
            years=listing(sorted(set(range(years.min(), years.max())) - set(years.tolist()))),
        )


def check_index(index: Index, data: AbundanceData) -> None:
    places = len(data.cells if index.shares is None else index.shares)
    inside = np.isin(index.year, data.years) & (index.place >= 0) & (index.place < places)
    if not len(index.value) or not inside.all():
        raise DataError(
            "The index {index} needs observations, all within the harvest's cells and years.",
            index=index.name,
        )
    if index.error == "count" and not np.all((index.value >= 0) & (index.value % 1 == 0)):
        raise DataError("The counts of {index} must be whole and not negative.", index=index.name)
    positive = (index.effort, index.value if index.error == "lognormal" else None)
    if any(values is not None and not np.all(values > 0) for values in positive):
        raise DataError(
            "The efforts of {index}, and its values unless they are counts, must be above zero.",
            index=index.name,
        )
    if not index.value.any():
        raise DataError(
            "Every count of {index} is zero, so it says nothing about numbers. Leave it out.",
            index=index.name,
        )
    if repeats_catch(index, data) and (index.effort is None or np.ptp(index.effort) == 0):
        raise catch_as_index(index.name)


def catch_as_index(name: str) -> DataError:
    return DataError(
        "The index {index} is the catch itself. Catch rises with effort as well as with numbers, "
        "so a harder cull would be read as a growing population. Use something observed per unit "
        "of effort, such as sightings per hunter-day or pellet counts.",
        index=name,
    )


def twins(indices: Sequence[Index]) -> list[tuple[Index, Index]]:
    """The pairs that are one survey given twice. With few distinct values it could be chance."""

    def observed(index: Index) -> list[tuple[int, float]]:
        return sorted(zip(index.year.tolist(), index.value.tolist(), strict=True))

    return [
        (one, other)
        for one, other in combinations(indices, 2)
        if len(np.unique(one.value)) > 2 and observed(one) == observed(other)
    ]


def repeats_catch(index: Index, data: AbundanceData) -> bool:
    """Whether the index's values are the kills of its places, or a multiple of them."""
    when = index.year - data.years[0]
    for kills in (data.hunting, data.control, data.hunting + data.control):
        if index.shares is None:
            forms = (kills, kills / data.area[:, None])
        else:
            forms = (index.shares @ kills, data.weights(index.shares) @ kills)
        if any(is_multiple(index.value, form[index.place, when]) for form in forms):
            return True
    return False


def is_multiple(values: np.ndarray, caught: np.ndarray) -> bool:
    """Whether values are in proportion to the kills. With few distinct ones it could be chance."""
    scaled = values * caught.sum() / values.sum()
    return len(np.unique(caught)) >= MIN_YEARS and np.allclose(scaled, caught, rtol=0.01)
