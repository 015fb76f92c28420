"""What goes wrong with result files."""


class ResultFileError(Exception):
    """A file that cannot be read or written: the cause and the remedy."""

    def __init__(self, path: object, cause: str, remedy: str) -> None:
        super().__init__(path, cause, remedy)
        self.path = path
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}. {self.remedy}"


class ResultExistsError(ResultFileError):
    """The name is taken. A caller that holds a finished result can save it under another."""
