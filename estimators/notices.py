"""What an estimator tells its user: notices beside a result, and errors instead of one."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(init=False)
class Notice:
    """An English template and its values, kept apart so that the pipeline can translate it.

    Values are text, numbers or other notices.
    """

    template: str
    values: dict[str, Any]

    def __init__(self, template: str, /, **values: Any) -> None:
        self.template = template
        self.values = values

    def __str__(self) -> str:
        return self.template.format(**self.values)


class DataError(ValueError):
    """Data that a model cannot be fitted to."""

    def __init__(self, template: str, /, **values: Any) -> None:
        super().__init__(template)
        self.template = template
        self.values = values

    def __str__(self) -> str:
        return self.template.format(**self.values)


def listing(items: Iterable[object], limit: int = 12) -> str:
    """Name the first items and count the rest, in a form that reads in any language."""
    names = [str(item) for item in items]
    rest = f", … (+{len(names) - limit})" if len(names) > limit else ""
    return (", ".join(names[:limit]) or "-") + rest
