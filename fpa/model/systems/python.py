"""The user's own function. It is read and parsed here, never run."""

import ast
from pathlib import PurePosixPath, PureWindowsPath

from fpa.model.equations import Equations
from fpa.model.external import Code, PythonFunction, response
from fpa.model.systems.outputs import DECLARED, declared_names
from fpa.model.systems.setting import Setting
from fpa.spec.errors import InputError, under
from fpa.spec.expression import symbol
from fpa.spec.python_system import PythonSpec

MAX_TIMEOUT = 1e6  # seconds


def build(given: PythonSpec, setting: Setting) -> Equations:
    scope = setting.scope
    names = declared_names(given.outputs, len(given.outputs), setting)
    timeout = scope.positive(given.timeout, "timeout")
    if timeout > MAX_TIMEOUT:
        raise InputError("out of range", f"Give at most {MAX_TIMEOUT:g} seconds.", ("timeout",))
    with under("file"):
        source = scope.files.read(given.file)
        _check_syntax(source, given.file)
    main = given.file if _stays_inside(given.file) else PureWindowsPath(given.file).name
    files = {main: source}
    for index, name in enumerate(given.files):
        with under("files", index):
            if not _stays_inside(name):
                raise InputError(f"'{name}' is outside the problem's folder", "Copy it there.")
            files[name] = scope.files.read(name)
    parameters = {name: symbol(name) for name in scope.constants} | scope.uncertain
    code = Code(main, given.function, tuple(files.items()), timeout)
    return Equations(
        {},
        outputs={name: response(name) for name in names},
        groups={DECLARED: names},
        external=PythonFunction(tuple(names), code, parameters),
    )


def _check_syntax(source: bytes, file: str) -> None:
    try:
        ast.parse(source)
    except SyntaxError as error:
        raise InputError(f"'{file}', line {error.lineno}: {error.msg}", "Correct it.") from None
    except (ValueError, RecursionError, MemoryError):
        raise InputError(f"'{file}' is not Python source", "Name a .py file.") from None


def _stays_inside(name: str) -> bool:
    """Workers get a copy of each file, under the same name in a folder of their own."""
    paths = PurePosixPath(name), PureWindowsPath(name)
    return not any(path.anchor or ".." in path.parts for path in paths)
