"""Text for the user, in English or Japanese.

Code holds the English template; `locale/ja/*.yaml` maps each template to its Japanese.
"""

import locale
import os
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal, Protocol, runtime_checkable

Language = Literal["en", "ja"]

_chosen: Language | None = None


@runtime_checkable
class Translatable(Protocol):
    """A Message, or an estimator's Notice or DataError, or a GridError."""

    template: str
    values: dict[str, Any]


@dataclass(init=False)
class Message:
    """An English template and its values. A value may itself be Translatable."""

    template: str
    values: dict[str, Any]

    def __init__(self, template: str, /, **values: Any) -> None:
        self.template = template
        self.values = values

    def __str__(self) -> str:
        return translate(self)


def translate(message: Translatable, language: Language | None = None) -> str:
    """Fill in a message, in the given language or else the user's."""
    language = language or current_language()
    template = message.template
    if language == "ja":
        template = catalogue().get(template, template)
    values = {
        name: translate(value, language) if isinstance(value, Translatable) else value
        for name, value in message.values.items()
    }
    return template.format(**values)


def choose_language(language: Language | None) -> None:
    """Set the language of this process; None goes back to the locale's."""
    global _chosen
    _chosen = language


def current_language() -> Language:
    if _chosen:
        return _chosen
    for variable in ("WILDGRID_LANG", "LC_ALL", "LC_MESSAGES", "LANG"):
        if name := os.environ.get(variable):
            break
    else:
        name = _system_locale()
    return "ja" if name.lower().startswith("ja") else "en"


def _system_locale() -> str:
    if sys.platform == "win32":
        import ctypes

        return locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    return locale.getlocale()[0] or ""


@cache
def catalogue() -> dict[str, str]:
    """The Japanese of every English template."""
    import yaml

    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    entries: dict[str, str] = {}
    for path in sorted((Path(__file__).parent / "locale" / "ja").glob("*.yaml")):
        entries |= yaml.load(path.read_text(encoding="utf-8"), loader) or {}
    return entries
