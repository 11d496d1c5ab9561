"""What is known of each species before any data are seen, and where it comes from.

A value with no source beside it is this project's judgement.

>>> find("ニホンイノシシ") is find("Sus scrofa") is BOAR
True
"""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from wildgrid.text.messages import Message


@dataclass(frozen=True)
class Species:
    """Priors and limits. Every sd is on the log scale, but for those of `crowding` and shares."""

    name: str
    """As a study file and a saved fit give it."""
    title: Message
    other_names: tuple[str, ...]

    growth_rate: float
    """The median yearly factor without kills, at a usual density."""
    growth_rate_sd: float
    max_growth: float
    """The same in empty land: Rmax in Rmax / (1 + b × density)."""
    max_growth_sd: float
    crowding: float
    """b, per animal/km²."""
    crowding_sd: float
    usual_density: float
    """Animals per km² of habitat, known only within a factor of about twenty."""
    year_sd: float
    """The usual sd of growth between years, over a whole region."""
    process_sd: float
    """The same for one cell against its region."""
    demographic_variance: tuple[float, float]
    """Of the change in numbers, for each animal, from chance in births and deaths: its mean and
    sd. Were a large one taken as known, the noise in a cell's numbers would dictate their size."""

    size_misfit: float
    """The error of the size that a map's kills and relative indices point to, beyond the fit's own
    account of it."""

    log_sex_ratio: float
    """The usual log(females ÷ males)."""
    recruit_share: tuple[float, float]
    """The share of summer's females that were born that year: its mean and sd."""
    male_survival: tuple[float, float]
    """As a factor on the females': its mean and sd."""

    catchability_sd: float
    """The usual sd between years in how readily it is trapped; 0 if food has no such effect."""
    die_off_loss: float
    """The share of a cell's animals that a usual die-off kills."""
    die_off_evidence: float
    """The least log Bayes factor for a die-off that was not stated. It is higher in a species
    whose ordinary years vary widely."""
    die_off_season: Literal["winter", "summer"]
    """Decides which fiscal year a loss between two autumns is filed under."""

    fastest_growth: float
    """A region's numbers cannot multiply by more in one year."""
    highest_density: float
    """Animals per km² of habitat that a whole region cannot exceed."""
    highest_harvest_rate: float
    """The largest share of a cell's animals that can be killed year after year."""
    catch_up: int
    """The power to which a revised cull follows the index ÷ its planned value. The more a herd's
    years swing beside the error of a survey, the more firmly it must be steered."""

    sources: tuple[str, ...]


DEER = Species(
    name="deer",
    title=Message("Sika deer"),
    other_names=(
        *("sika", "sika deer", "cervus nippon", "シカ", "鹿", "ニホンジカ", "日本鹿"),
        *("エゾシカ", "エゾジカ", "ホンシュウジカ", "キュウシュウジカ", "ヤクシカ", "ツシマジカ"),
    ),
    # Kaji et al. (2004) found r = 0.19, a factor of 1.21, in a herd that nobody hunted.
    growth_rate=1.2,
    growth_rate_sd=0.1,
    # Ueno's (2008) estimates for Ashoro, with sds wide enough to hold no crowding at all.
    max_growth=1.41,
    max_growth_sd=0.12,
    crowding=0.017,
    crowding_sd=0.015,
    usual_density=10.0,
    year_sd=0.04,
    process_sd=0.08,
    demographic_variance=(0.5, 0.0),
    size_misfit=0.25,
    log_sex_ratio=0.25,
    recruit_share=(0.23, 0.03),
    male_survival=(0.94, 0.03),
    catchability_sd=0.0,
    die_off_loss=0.25,
    die_off_evidence=8.0,
    die_off_season="winter",
    fastest_growth=1.6,
    # Kaji et al.'s herd reached 118/km² on a cape of 5 km², and fell to 35 in the next winter.
    highest_density=150.0,
    highest_harvest_rate=0.6,
    catch_up=1,
    sources=(
        "Kaji, K., Okada, H., Yamanaka, M., Matsuda, H. and Yabe, T. 2004. Journal of Wildlife "
        "Management 68: 889–899.",
    ),
)

BOAR = Species(
    name="boar",
    title=Message("Wild boar"),
    other_names=(
        *("wild boar", "wild pig", "sus scrofa", "イノシシ", "猪", "シシ", "ニホンイノシシ"),
        *("リュウキュウイノシシ", "イノブタ"),
    ),
    # Magnusson (2010) derives 1.48 from published rates of birth and survival.
    growth_rate=1.5,
    growth_rate_sd=0.15,
    max_growth=1.7,
    max_growth_sd=0.15,
    crowding=0.02,
    crowding_sd=0.02,
    # Melis et al. (2006) list densities from 0.01 to 10/km² in western Eurasia.
    usual_density=3.0,
    # Growth swings with the crop of acorns and beech nuts (Bieber and Ruf 2005).
    year_sd=0.1,
    process_sd=0.12,
    demographic_variance=(1.0, 0.5),
    size_misfit=0.4,
    log_sex_ratio=0.1,
    # What a growth of 1.5 needs, if three quarters of the sows survive the year.
    recruit_share=(0.5, 0.07),
    male_survival=(0.94, 0.05),
    # Yokoyama et al. (2020) found that traps catch most when food is scarce.
    catchability_sd=0.15,
    # Swine fever kills most of the boar that catch it (Matsuyama et al. 2021).
    die_off_loss=0.55,
    die_off_evidence=12.0,
    die_off_season="summer",
    fastest_growth=2.5,
    # Four times the highest that Melis et al. list.
    highest_density=40.0,
    highest_harvest_rate=0.75,
    catch_up=2,
    sources=(
        "Bieber, C. and Ruf, T. 2005. Population dynamics in wild boar Sus scrofa: ecology, "
        "elasticity of growth rate and implications for the management of pulsed resource "
        "consumers. Journal of Applied Ecology.",
        "Magnusson, M. 2010. Population and management models for the Swedish wild boar (Sus "
        "scrofa). Thesis, Swedish University of Agricultural Sciences.",
        "Matsuyama et al. 2021. Estimation of the lethality rate, recovery rate, and case fatality "
        "ratio of classical swine fever in Japanese wild boar. doi:10.3389/fvets.2021.772995.",
        "Melis et al. 2006. Biogeographical variation in the population density of wild boar (Sus "
        "scrofa) in western Eurasia.",
    ),
)

SPECIES = {species.name: species for species in (DEER, BOAR)}

_TO_KATAKANA = {code: code + 0x60 for code in range(ord("ぁ"), ord("ゖ") + 1)}


def find(name: str) -> Species | None:
    """By its English, Japanese or scientific name, in any case, width or kana.

    >>> find("Cervus nippon yesoensis").name, find("いのしし").name, find("カモシカ")
    ('deer', 'boar', None)
    """
    plain = unicodedata.normalize("NFKC", name).casefold().translate(_TO_KATAKANA)
    words = re.split(r"[\s_-]+", plain.strip())
    for species in SPECIES.values():
        known = (species.name, *species.other_names)
        is_subspecies = " ".join(words[:2]) in known and words[0] in ("cervus", "sus")
        if " ".join(words) in known or is_subspecies:
            return species
    return None
