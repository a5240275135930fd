"""A Zarf interpreter for `zarf fuzz --against 'python3 interpreter.py'`.

It asks for syntax trees, and is given only well-typed programs. docs/against.md has the protocol.
"""

from __future__ import annotations

import json
import sys
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

Node = dict[str, Any]


@dataclass(frozen=True)
class Data:
    name: str
    fields: list[Value]


@dataclass(frozen=True)
class Closure:
    arity: int
    call: Callable[..., Value]
    held: list[Value] = field(default_factory=list)


Value = int | Data | Closure


class InputExhaustedError(Exception):
    """Its argument is the port that has no more words."""


def quotient(a: int, b: int) -> int:
    return -1 if b == 0 else abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


BINARY: dict[str, Callable[[int, int], int]] = {
    "add": lambda a, b: a + b,
    "sub": lambda a, b: a - b,
    "mul": lambda a, b: a * b,
    "div": quotient,
    "mod": lambda a, b: a - b * quotient(a, b),
    "and": lambda a, b: a & b,
    "or": lambda a, b: a | b,
    "xor": lambda a, b: a ^ b,
    "shl": lambda a, b: a << b % 32,
    "shr": lambda a, b: a % 2**32 >> b % 32,
    "sra": lambda a, b: a >> b % 32,
    "eq": lambda a, b: a == b,
    "ne": lambda a, b: a != b,
    "lt": lambda a, b: a < b,
    "le": lambda a, b: a <= b,
    "gt": lambda a, b: a > b,
    "ge": lambda a, b: a >= b,
    "ltu": lambda a, b: a % 2**32 < b % 2**32,
}


def wrapping(operation: Callable[[int, int], int]) -> Closure:
    return Closure(2, lambda a, b: (operation(a, b) + 2**31) % 2**32 - 2**31)


def apply(value: Value, arguments: list[Value]) -> Value:
    """Calls a closure once it has all its arguments, and gives its result any that are left."""
    while isinstance(value, Closure):
        arguments = value.held + arguments
        if len(arguments) < value.arity:
            return Closure(value.arity, value.call, arguments)
        taken, arguments = arguments[: value.arity], arguments[value.arity :]
        value = value.call(*taken)
    return value


class Run:
    def __init__(self, program: Node) -> None:
        self.words: dict[int, deque[int]] = {}
        self.idle: dict[int, int] = {}
        self.names = {name: wrapping(operation) for name, operation in BINARY.items()}
        self.names["not"] = Closure(1, lambda a: ~a)
        self.names["gc"] = Closure(1, lambda a: a)
        self.names["getint"] = Closure(1, self.getint)
        self.names["putint"] = Closure(2, self.putint)
        self.names.update({it["name"]: self.constructor(it) for it in program["constructors"]})
        self.names.update({it["name"]: self.function(it) for it in program["functions"]})

    def constructor(self, node: Node) -> Closure:
        return Closure(node["arity"], lambda *fields: Data(node["name"], list(fields)))

    def function(self, node: Node) -> Closure:
        def call(*arguments: Value) -> Value:
            return self.evaluate(node["body"], dict(zip(node["parameters"], arguments, strict=True)))

        return Closure(len(node["parameters"]), call)

    def getint(self, port: int) -> int:
        if self.words.get(port):
            return self.words[port].popleft()
        if port not in self.idle:
            raise InputExhaustedError(port)
        return self.idle[port]

    def putint(self, port: int, word: int) -> int:
        print("out", port, word)
        return word

    def evaluate(self, expression: Node, scope: dict[str, Value]) -> Value:
        def atom(operand: str | int) -> Value:
            return scope[operand] if isinstance(operand, str) else operand

        for let in expression["lets"]:
            head = let["head"]
            if head["kind"] in ("int", "variable"):
                callee = atom(head.get("name", head.get("value")))
            else:
                callee = self.names[head["name"]]
            scope[let["name"]] = apply(callee, [atom(it) for it in let["arguments"]])
        if "result" in expression:
            return atom(expression["result"])
        value = atom(expression["case"])
        tag, fields = (value.name, value.fields) if isinstance(value, Data) else (value, [])
        for branch in expression["branches"]:
            if branch["pattern"] == tag:
                scope.update(zip(branch["binders"], fields, strict=True))
                return self.evaluate(branch["body"], scope)
        return self.evaluate(expression["else"], scope)

    def ending(self) -> str:
        try:
            return f"finished {show(apply(self.names['main'], []))}"
        except InputExhaustedError as error:
            return f"input-exhausted {error}"
        except RecursionError:
            return "out-of-memory"


def show(value: Value) -> str:
    if isinstance(value, Data):
        return f"({' '.join([value.name] + [show(it) for it in value.fields])})"
    return "<fun>" if isinstance(value, Closure) else str(value)


def main() -> None:
    sys.setrecursionlimit(10_000)
    print("zarf 1 run tree", flush=True)
    for line in sys.stdin:
        word, _, rest = line.strip().partition(" ")
        if word == "tree":
            run = Run(json.loads(rest))
        elif word == "in":
            port, _count, *words = map(int, rest.split())
            run.words[port] = deque(words)
        elif word == "idle":
            port, idle = map(int, rest.split())
            run.idle[port] = idle
        elif word == "run":
            print(run.ending(), flush=True)


if __name__ == "__main__":
    main()
