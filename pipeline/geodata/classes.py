"""Land-use classes."""

from collections.abc import Mapping, Sequence

from wildgrid.pipeline.geodata.source import GeoSource
from wildgrid.pipeline.problems import Findings


def resolve_classes(
    source: GeoSource,
    classes: Mapping[str, Sequence[int | str]] | None,
    preset: str | None,
    findings: Findings,
) -> dict[str, list[int | str]]:
    return {name: list(codes) for name, codes in (classes or {}).items()}
