"""The error raised for geometry or rasters that cannot be used."""


class GridError(ValueError):
    """Bad input. The template and its values stay apart so that the pipeline can translate it."""

    def __init__(self, template: str, /, **values: object) -> None:
        super().__init__(template)
        self.template = template
        self.values = values

    def __str__(self) -> str:
        return self.template.format(**self.values)
