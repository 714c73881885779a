"""Gymnasium's spaces for a model's types, and the way of a value into and out of any space."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces

from ._errors import UsageError
from ._interface import Interface, Type

_UNIT = Type("()")
_LISTS = ("Vec", "VecDeque", "BTreeSet", "HashSet")
_LONGEST_TEXT = 1000

# Gymnasium cannot sample the whole range of 64 bits.
_LARGEST = 2**62


def space_of(kind: Type, interface: Interface, name: str, within: tuple[str, ...] = ()) -> spaces.Space[Any]:
    """An `Option` has the space of what it holds."""
    kind = kind.bare

    def inner(part: Type) -> spaces.Space[Any]:
        return space_of(part, interface, name, (*within, kind.name))

    if kind == _UNIT or kind.name == "bool":
        return spaces.Discrete(2)
    if kind.name in interface.enums:
        return spaces.Discrete(len(interface.enums[kind.name]))
    if kind.is_float:
        return spaces.Box(-np.inf, np.inf, (1,), np.float64)
    if kind.is_integer:
        bits = 64 if kind.name[1:] == "size" else int(kind.name[1:])
        low, high = (0, 2**bits - 1) if kind.name[0] == "u" else (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)
        return spaces.Box(max(low, -_LARGEST), min(high, _LARGEST), (1,), np.int64)
    if kind.name in ("String", "char"):
        shortest, longest = (1, 1) if kind.name == "char" else (0, _LONGEST_TEXT)
        return spaces.Text(longest, min_length=shortest, charset="".join(map(chr, range(32, 127))))
    if interface.structs.get(kind.name) and kind.name not in within:
        return spaces.Dict([(field, inner(part)) for field, part in interface.structs[kind.name].items()])
    if kind.name == "()":
        return spaces.Tuple([inner(part) for part in kind.arguments])
    if kind.name[1:-1].isdigit() and kind.name.startswith("["):
        element, length = inner(kind.arguments[0]), int(kind.name[1:-1])
        if isinstance(element, spaces.Box):
            shape = (length, *element.shape) if element.shape != (1,) else (length,)
            return spaces.Box(element.low.flat[0], element.high.flat[0], shape, element.dtype.type)
        return spaces.Tuple([element] * length)
    if kind.name in _LISTS:
        return spaces.Sequence(inner(kind.arguments[0]))
    raise UsageError(f"no space is known for `{kind}`; give one, as in {{{name!r}: space}}")


def type_of(value: Any, interface: Interface) -> Type:
    """For a measure, whose type only its first value tells."""
    if isinstance(value, Mapping):
        name = f"{{{len(interface.structs)}}}"
        interface.structs[name] = {}
        interface.structs[name].update({field: type_of(part, interface) for field, part in value.items()})
        return Type(name)
    if isinstance(value, list):
        return Type("Vec", (type_of(value[0] if value else 0.0, interface),))
    if isinstance(value, str):
        return Type(next((name for name, variants in interface.enums.items() if value in variants), "String"))
    return Type("bool" if isinstance(value, bool) else "f64")


def _parts(kind: Type, count: int) -> list[Type]:
    arguments = kind.bare.arguments or (Type(),)
    return list(arguments) if kind.bare.name == "()" else [arguments[0]] * count


def observed(value: Any, space: spaces.Space[Any], kind: Type, interface: Interface) -> Any:
    """A value in the form that `space` has. What is missing or NaN is the point of the space nearest to 0."""
    if isinstance(space, spaces.Discrete):
        if isinstance(value, str):
            value = interface.enums[kind.bare.name].index(value) + space.start
        return np.int64(min(max(0, space.start), space.start + space.n - 1) if value is None else value)
    if isinstance(space, spaces.Dict):
        fields = interface.structs.get(kind.bare.name, {})
        return {
            name: observed((value or {}).get(name), part, fields.get(name, Type()), interface)
            for name, part in space.items()
        }
    if isinstance(space, spaces.Tuple):
        parts = zip(value or [None] * len(space), space, _parts(kind, len(space)), strict=True)
        return tuple(observed(item, part, inner, interface) for item, part, inner in parts)
    if isinstance(space, spaces.Sequence):
        return tuple(
            observed(item, space.feature_space, _parts(kind, 1)[0], interface) for item in value or ()
        )
    if isinstance(space, spaces.Text):
        return space.character_list[0] * space.min_length if value is None else value
    if isinstance(space, (spaces.Box, spaces.MultiDiscrete, spaces.MultiBinary)):
        zero = np.zeros(space.shape, space.dtype)
        if isinstance(space, spaces.Box):
            zero = zero.clip(space.low, space.high)
        if value is None:
            return zero
        numbers = list(value.values()) if isinstance(value, Mapping) else value
        array = np.array(numbers, space.dtype).reshape(space.shape)
        return np.where(np.isnan(array), zero, array) if array.dtype.kind == "f" else array
    return value


def message(action: Any, space: spaces.Space[Any], kind: Type, interface: Interface) -> Any:
    """A point of `space` as a value of the type `kind`."""
    kind = kind.bare
    fields = interface.structs.get(kind.name, {})
    if isinstance(space, spaces.Dict):
        return {
            name: message(action[name], part, fields.get(name, Type()), interface)
            for name, part in space.items()
        }
    if isinstance(space, spaces.Tuple) and kind != _UNIT:
        return [
            message(*each, interface) for each in zip(action, space, _parts(kind, len(space)), strict=True)
        ]
    if isinstance(space, spaces.Sequence):
        return [message(item, space.feature_space, _parts(kind, 1)[0], interface) for item in action]
    if isinstance(space, spaces.Discrete) and np.asarray(action).item() not in range(
        space.start, space.start + space.n
    ):
        raise ValueError("it is none of the choices")
    if isinstance(action, str):
        return action
    if kind == _UNIT:
        return None
    array = np.asarray(action)
    if fields:
        numbers = zip(fields.items(), array.ravel(), strict=True)
        return {name: message(number, space, part, interface) for (name, part), number in numbers}
    if kind.name in interface.enums:
        place = int(array.item() - getattr(space, "start", 0))
        if place not in range(len(interface.enums[kind.name])):
            raise UsageError(f"`{kind}` has no variant number {place}")
        return interface.enums[kind.name][place]
    if kind.name == "bool":
        return bool(array.item())
    if kind.is_integer:
        return round(array.item())
    if kind.arguments:
        items = np.atleast_1d(array)
        return [
            message(item, space, part, interface)
            for item, part in zip(items, _parts(kind, len(items)), strict=True)
        ]
    return array.item() if array.size == 1 else array.tolist()
