"""What the compiler tells of a model: its ports, their types, and where its parts are declared."""

from __future__ import annotations

import difflib
import os
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from ._errors import UsageError


class Type(NamedTuple):
    """A Rust type. A tuple is called `()`, an array `[LENGTH]`, and a type that is not known has no name."""

    name: str = ""
    arguments: tuple[Type, ...] = ()

    @staticmethod
    def of(tree: list[Any]) -> Type:
        return Type(tree[0], tuple(Type.of(part) for part in tree[1:]))

    @property
    def bare(self) -> Type:
        """Without the wrappers that leave no mark on a value."""
        return self.arguments[0].bare if self.name in ("Option", "Box", "Patch") and self.arguments else self

    @property
    def is_optional(self) -> bool:
        return self.name == "Option"

    @property
    def is_float(self) -> bool:
        return self.name in ("f32", "f64")

    @property
    def is_integer(self) -> bool:
        return re.fullmatch(r"[iu](8|16|32|64|128|size)", self.name) is not None

    def __str__(self) -> str:
        parts = ", ".join(map(str, self.arguments))
        if self.name == "()":
            return f"({parts})"
        if self.name.startswith("["):
            return f"[{parts}; {self.name[1:]}"
        return f"{self.name}<{parts}>" if parts else self.name


class Interface:
    def __init__(self, told: dict[str, Any]) -> None:
        self.name: str = told["name"]
        self.until = float(told["until"] or "inf")
        self.inputs = {name: Type.of(tree) for name, tree, _ in told["inputs"]}
        self.outputs = {name: Type.of(tree) for name, tree, _ in told["outputs"]}
        self.input_arrays = {name for name, _, is_array in told["inputs"] if is_array}
        self.output_arrays = {name for name, _, is_array in told["outputs"] if is_array}
        self.controls: list[str] = told["controls"]
        self.structs = {"Job": {"id": Type("u64"), "born": Type("f64")}}
        self.enums: dict[str, list[str]] = {}
        for name, is_enum, members in told["types"]:
            self.structs.pop(name, None)
            if is_enum:
                self.enums[name] = [variant for variant, _ in members]
            else:
                self.structs[name] = {field: Type.of(tree) for field, tree in members}
        self._models: list[Any] = told["models"]
        self._top: int = told["top"]
        self._files: list[str] = told["files"]

    def file(self, name: str) -> str:
        """The path of one of the model's files. A binary knows only their names."""
        return next((path for path in self._files if os.path.basename(path) == name), name)

    def declaration(self, path: str) -> tuple[str, int]:
        """The file and line that declare the model at `path`, or else the nearest that holds it."""
        file, line, components = self._models[self._top]
        for name in path.split("/"):
            model = dict(components).get(name.partition("[")[0])
            if model is None:
                break
            file, line, components = self._models[model]
        return file, line


def array_of(port: str) -> str:
    """The declared name of a port, which may be one of an array."""
    return port.partition("[")[0]


def unknown(what: str, name: str, known: Iterable[str]) -> UsageError:
    names = list(known)
    near = difflib.get_close_matches(name, names, 1)
    hint = (
        f"; did you mean `{near[0]}`?"
        if near
        else f"; there are {names[:12]}{' and more' * (len(names) > 12)}"
        if names
        else ""
    )
    return UsageError(f"there is no {what} `{name}`{hint}")
