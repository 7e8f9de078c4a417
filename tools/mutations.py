"""The mistakes that students make everywhere, as changes to a syntax tree."""

import ast
import re
from collections.abc import Iterator
from copy import deepcopy
from itertools import permutations

RATE = "a rate used as a scale"
VARIANCE = "a variance used as a standard deviation"
STUDENT = "a normal quantile for Student's"
DIVISOR = "n for n − 1, or another count that is off by one"
CONSTANT = "a lost normalising constant"
TWO = "a lost ½ or 2"
ROOT = "a lost square root"
RANGE = "a range that is off by one"
AXIS = "the wrong axis"
TAIL = "the wrong tail"
SQUARE = "a lost square"
TERM = "a term left out"
FACTOR = "a factor left out, such as a Jacobian"
SIGN = "a wrong sign in a formula"
RATIO = "a ratio upside down"
RAW = "a value that was not standardised"
DENSITY = "a density used as a cdf"
LOGARITHM = "a logarithm left out"
ABSOLUTE = "an absolute value left out"
SUM = "a sum used as a mean"
MEAN = "a mean used as a sum"
EXTREME = "a maximum and a minimum confused"
INEQUALITY = "an inequality the wrong way round"
# The likeliest first. Of two that lead to one answer, the first is named.
KINDS = [RATE, VARIANCE, STUDENT, CONSTANT, TWO, DIVISOR, ROOT, RANGE, AXIS, TAIL]
KINDS += [RAW, SQUARE, ABSOLUTE, INEQUALITY, TERM, FACTOR, SIGN, RATIO]
KINDS += [DENSITY, SUM, MEAN, LOGARITHM, EXTREME]

# The place of the scale among a function's arguments.
SCALES = {
    r"rng\.gamma": (RATE, 1),
    r"rng\.exponential": (RATE, 0),
    r"stats\.(gamma|invgamma|expon|laplace)(\.\w+)?|rng\.laplace": (RATE, 99),
    r"rng\.(log)?normal|truncated_normal|stats\.norm": (VARIANCE, 1),
    r"stats\.norm\.\w+": (VARIANCE, 2),
}
SPREAD = re.compile(r"sigma\w*|sd|scale")
NORMALISER = re.compile(r"\bpi\b|\.(l?gamma|gammaln|beta|betaln|comb|factorial)\(")
# A function, a kind of mistake, and the function that is then called.
CONFUSED = [(a, TAIL, b) for a, b in permutations(["cdf", "sf"])]
CONFUSED += [(a, TAIL, b) for a, b in permutations(["logcdf", "logsf"])]
CONFUSED += [(a, EXTREME, b) for a, b in permutations(["min", "max"])]
CONFUSED += [(a, EXTREME, b) for a, b in permutations(["minimum", "maximum"])]
CONFUSED += [("cdf", DENSITY, "pdf"), ("logpdf", LOGARITHM, "pdf")]
CONFUSED += [("mean", SUM, "sum"), ("sum", MEAN, "mean")]
LOST = {"sqrt": ROOT, "log": LOGARITHM, "abs": ABSOLUTE}
ORDERS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)
ARRAYS = {"np.empty", "np.zeros", "np.ones", "np.linspace", "print", "require"}
Change = tuple[str, str]  # a kind of mistake, and the code that then stands for a node


def _with(call: ast.Call, place: int | str, code: str) -> str:
    """The call, with one argument changed."""
    new, value = deepcopy(call), ast.parse(code, mode="eval").body
    if isinstance(place, int):
        new.args[place] = value
    else:
        new.keywords = [k for k in new.keywords if k.arg != place]
        new.keywords.append(ast.keyword(place, value))
    return ast.unparse(new)


def _of_call(call: ast.Call) -> Iterator[Change]:
    name, listed = ast.unparse(call.func), [ast.unparse(a) for a in call.args]
    given: dict = dict(enumerate(listed))
    given |= {k.arg: ast.unparse(k.value) for k in call.keywords}
    owner, dot, method = name.rpartition(".")
    for pattern, (kind, index) in SCALES.items():
        for place in given if re.fullmatch(pattern, name) else ():
            if place in (index, "scale") and given[place] != "1":
                form = "1 / ({})" if kind == RATE else "({}) ** 2"
                yield kind, _with(call, place, form.format(given[place]))
    if re.fullmatch(r"stats\.t(\(.*\))?\.(ppf|isf)", name):
        yield STUDENT, f"stats.norm.{method}({listed[0]})"
    if method in ("std", "var") and not owner.startswith("stats"):
        yield DIVISOR, _with(call, "ddof", "0" if "ddof" in given else "1")
    if method in LOST and listed:
        yield LOST[method], listed[0]
    if name in ("range", "np.arange"):
        for index, end in enumerate(listed[:2]):
            yield from ((RANGE, _with(call, index, f"{end} {s} 1")) for s in "-+")
    if given.get("axis") in ("0", "1", "-1"):
        yield AXIS, _with(call, "axis", "-1" if given["axis"] == "0" else "0")
    for meant, kind, other in CONFUSED:
        if method == meant:
            yield kind, f"{owner}{dot}{other}{ast.unparse(call)[len(name) :]}"


def _of_arithmetic(node: ast.BinOp) -> Iterator[Change]:
    left, right = ast.unparse(node.left), ast.unparse(node.right)
    if isinstance(node.op, ast.Pow) and right in ("2", "0.5"):
        yield SQUARE if right == "2" else ROOT, left
    elif isinstance(node.op, ast.Add | ast.Sub):
        negative = isinstance(node.op, ast.Sub)
        for lost, kept in (right, left), (left, f"{'-' * negative}({right})"):
            if lost == "1" and kept == left:
                yield DIVISOR, kept
            else:
                yield CONSTANT if NORMALISER.search(lost) else TERM, kept
        yield SIGN, f"({left}) {'+' if negative else '-'} ({right})"
    elif isinstance(node.op, ast.Mult | ast.Div):
        divides = isinstance(node.op, ast.Div)
        for lost, kept in [(right, left), (left, right)][: 2 - divides]:
            if lost.lstrip("-") in ("2", "0.5"):
                yield TWO, f"{'-' * lost.count('-')}({kept})"
            else:
                yield CONSTANT if NORMALISER.search(lost) else FACTOR, kept
        if divides and right != "2":
            yield RATIO, f"({right}) / ({left})"
        if divides and SPREAD.fullmatch(right) and isinstance(node.left, ast.BinOp):
            yield RAW, ast.unparse(node.left.left)


def _changes(node: ast.AST) -> Iterator[Change]:
    if isinstance(node, ast.Call):
        yield from _of_call(node)
    elif isinstance(node, ast.BinOp):
        yield from _of_arithmetic(node)
    elif isinstance(node, ast.Compare) and isinstance(node.ops[0], ORDERS):
        yield INEQUALITY, f"np.logical_not({ast.unparse(node)})"


def _not_for_students(statement: ast.stmt) -> set[int]:
    """Indices, annotations and the lengths of loops hold no mistake that we can see."""
    skipped: list = []
    for node in ast.walk(statement):
        if isinstance(node, ast.Subscript):
            skipped.append(node.slice)
        elif isinstance(node, ast.For):
            skipped.append(node.iter)
        elif isinstance(node, ast.Call) and ast.unparse(node.func) in ARRAYS:
            skipped.append(node)
    return {id(inner) for node in skipped for inner in ast.walk(node)}


class _Swap(ast.NodeTransformer):
    def __init__(self, new: dict[int, str]) -> None:
        self.new = new

    def visit(self, node: ast.AST) -> ast.AST:
        if id(node) in self.new:
            return ast.parse(self.new[id(node)], mode="eval").body
        return self.generic_visit(node)


def mutate(statement: ast.stmt, new: dict[int, str]) -> str:
    """The statement's code, with `new` code at some places of its `ast.walk`."""
    copy = deepcopy(statement)
    nodes = list(ast.walk(copy))
    return ast.unparse(
        _Swap({id(nodes[k]): code for k, code in new.items()}).visit(copy)
    )


def mutations(statement: ast.stmt) -> Iterator[tuple[str, int, str]]:
    """Each one's kind, its place in `ast.walk`, and its code."""
    skipped = _not_for_students(statement)
    for place, node in enumerate(ast.walk(statement)):
        if id(node) not in skipped:
            yield from ((kind, place, code) for kind, code in _changes(node))
