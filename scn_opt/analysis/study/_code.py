"""What a user's class or function does, as plain data for a fingerprint."""

import inspect
from types import CodeType, FunctionType
from typing import Any

from scn_opt._importing import LIBRARIES


def class_members(cls: type) -> dict[str, Any]:
    """The methods and attributes that a class has from the user's code, and not from ours."""
    return {
        name: member.fget if isinstance(member, property) else getattr(member, "__func__", member)
        for base in reversed(cls.__mro__[:-1])
        if not base.__module__.startswith("scn_opt.")
        for name, member in vars(base).items()
        if name == "__call__" or not name.startswith(("__", "_abc_"))
    }


def function_parts(function: FunctionType) -> list[Any]:
    """A function's instructions, and the values that it reads. Its file and lines do not count."""
    codes = _with_nested(function.__code__)
    names = [name for code in codes for name in code.co_names]
    constants = [
        constant
        for code in codes
        for constant in code.co_consts
        if not isinstance(constant, CodeType)
    ]
    read = {name: function.__globals__[name] for name in names if name in function.__globals__}
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    defaults = [function.__defaults__, function.__kwdefaults__]
    return [[code.co_code.hex() for code in codes], names, constants, defaults, cells, read]


def is_users_function(thing: Any) -> bool:
    """Whether it is a Python function, and none of ours or of an installed library's."""
    if not inspect.isfunction(thing) or (thing.__module__ or "").partition(".")[0] == "scn_opt":
        return False
    return not thing.__code__.co_filename.startswith(LIBRARIES)


def _with_nested(code: CodeType) -> list[CodeType]:
    inner = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return [code, *(nested for child in inner for nested in _with_nested(child))]
