"""Reads the zoo's documents into Python functions, with no help from Slowflow.

It knows only the part of the language that the zoo and the proposed liftings use.
"""

import cmath
import math
import re

import numpy as np

SMOOTH = "exp log sqrt sin cos tan sinh cosh tanh atan".split()
COMPLEX_STEP = 1e-100
PIECEWISE = {
    "heav": lambda x: float(x.real >= 0),
    "abs": lambda x: x if x.real >= 0 else -x,
    "max": lambda a, b: a if a.real >= b.real else b,
    "min": lambda a, b: a if a.real <= b.real else b,
    "pi": math.pi,
}


def split_sections(text):
    sections = {"model": []}
    lines = sections["model"]
    for line in text.splitlines():
        line = line.split("#")[0].strip().lower()
        if heading := re.fullmatch(r"\[(\w+)\]", line):
            lines = sections.setdefault(heading[1], [])
        elif line and line != "done":
            lines.append(line)
    return sections


def read_pairs(text):
    return {name: float(value) for name, value in re.findall(r"(\w+)\s*=\s*([^,\s]+)", text)}


def expand_array(line):
    span = re.search(r"\[(\d+)\.\.(\d+)\]", line)
    if not span:
        return [line]
    line = line.replace(span[0], "[j]")

    def put_index(j):
        def replace(match):
            value = eval(match[2], {"j": j})
            return f"{match[1]}{value}" if match[1] else f"({value})"

        return re.sub(r"(\w*)\[([^]]*)\]", replace, line)

    return [put_index(j) for j in range(int(span[1]), int(span[2]) + 1)]


def to_python(formula):
    """Each name gets an underscore, so that none is a keyword."""
    return re.sub(r"(?<![\w.])([a-z]\w*)", r"\1_", formula).replace("^", "**")


class Formulas:
    """A function of a vector, the parameters and the time, with its Jacobian by complex steps."""

    def __init__(self, inputs, parameters, definitions, outputs):
        def unpack(names, source):
            return f"[{', '.join(to_python(name) for name in names)}] = {source}"

        body = [unpack(inputs, "u"), unpack(parameters, "p"), *definitions]
        body.append(f"return [{', '.join(to_python(output) for output in outputs)}]")
        source = "def function(u, p, t_):\n" + "".join(f"    {line}\n" for line in body)
        self.real, self.complex = (self.compile(source, module) for module in (math, cmath))

    @staticmethod
    def compile(source, module):
        names = {**{name: getattr(module, name) for name in SMOOTH}, **PIECEWISE}
        scope = {name + "_": value for name, value in names.items()}
        exec(source, scope)
        return scope["function"]

    def __call__(self, u, p, t=0.0):
        return np.array(self.real(np.asarray(u).tolist(), p, t), dtype=float)

    def jacobian(self, u, p, t=0.0):
        steps = np.asarray(u) + 1j * COMPLEX_STEP * np.eye(len(u))
        return np.imag([self.complex(row.tolist(), p, t) for row in steps]).T / COMPLEX_STEP


class Document:
    def __init__(self, text):
        self.sections = split_sections(text)
        self.parameters, self.initial, self.equations, self.options = {}, {}, {}, {}
        self.definitions, self.wieners, self.is_discrete = [], [], False
        for line in self.sections["model"]:
            for single in expand_array(line):
                self.read_line(single)
        self.states = list(self.equations)
        self.p = list(self.parameters.values())
        self.start = np.array([self.initial.get(name, 0.0) for name in self.states])
        self.settings = dict(
            re.split(r"\s*=\s*", line, maxsplit=1) for line in self.sections.get("study", [])
        )
        silence = [f"{name}_ = 0" for name in self.wieners]
        self.field = self.define(self.states, silence + self.definitions, self.equations.values())
        self.noisy_field = self.define(
            self.states + self.wieners, self.definitions, self.equations.values()
        )
        self.coordinates = {}
        if "lifting" in self.sections:
            self.read_lifting(silence)

    def define(self, inputs, definitions, outputs):
        return Formulas(inputs, self.parameters, definitions, outputs)

    def read_line(self, line):
        keyword, _, rest = line.partition(" ")
        left, _, right = (part.strip() for part in line.partition("="))
        if keyword in ("par", "number"):
            self.parameters.update(read_pairs(rest))
        elif keyword == "@":
            self.options.update(read_pairs(rest))
        elif keyword == "init":
            for name, value in re.findall(r"(\w+)\s*=\s*([^,]+)", rest):
                self.initial[name] = Formulas([], [], [], [value])([], [])[0]
        elif keyword == "wiener":
            self.wieners += re.findall(r"\w+", rest)
        elif equation := re.fullmatch(r"(\w+)('|\(t\+1\))", left):
            self.equations[equation[1]] = right
            self.is_discrete = equation[2] != "'"
        elif "(" in left:
            self.definitions.append(f"def {to_python(left)}: return {to_python(right)}")
        else:
            self.definitions.append(to_python(line))

    def read_lifting(self, silence):
        first, *lines = self.sections["lifting"]
        self.coordinates = read_pairs(first)
        self.x = np.array(list(self.coordinates.values()))
        self.restrictions = [line.split("=")[0].strip() for line in self.sections["restriction"]]
        measured = [to_python(line) for line in self.sections["restriction"]]
        if self.wieners and len(self.states) == 1:
            return

        # A variable that is solved from a total may stand before those that it uses.
        formulas = dict(re.split(r"\s*=\s*", line, maxsplit=1) for line in lines)
        ordered = []
        while formulas:
            name = next(
                name
                for name, formula in formulas.items()
                if not set(re.findall(r"\w+", formula)) & set(formulas)
            )
            ordered.append(to_python(f"{name} = {formulas.pop(name)}"))
        self.lifting = self.define(self.coordinates, ordered, self.states)
        self.restriction = self.define(
            self.states, ["expect_ = lambda value: value", *measured], self.restrictions
        )
