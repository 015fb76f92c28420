"""The data files of a problem, kept as they are read so that a result can embed them."""

from dataclasses import dataclass, field
from pathlib import Path

from fpa.spec.errors import InputError

MAX_FILE_BYTES = 256 * 2**20


@dataclass
class FileStore:
    """Files by the name that the problem gives them, found relative to `folder`."""

    folder: Path = field(default_factory=Path)
    contents: dict[str, bytes] = field(default_factory=dict)

    def read(self, name: str) -> bytes:
        if name not in self.contents:
            self.contents[name] = self._from_disk(name)
        return self.contents[name]

    def _from_disk(self, name: str) -> bytes:
        path = self.folder / name
        if not path.is_file():
            raise InputError(f"no file '{name}'", "Paths are relative to the problem file.")
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(
                f"'{name}' is larger than {MAX_FILE_BYTES // 2**20} MB", "Store it sparse."
            )
        try:
            return path.read_bytes()
        except OSError as error:
            raise InputError(f"cannot read '{name}': {error.strerror}") from None
