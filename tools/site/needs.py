"""What one exercise's code needs of its chapter's set-up, and which libraries."""

import ast

# What a helper imports when it is called. A browser loads only what a cell names.
LIBRARIES = {
    "scipy": "check_law check_counts truncated_normal accept_reject "
    "independence_metropolis heidelberger_welch gelman_rubin",
    "arviz_stats": "chain_mean check_law autocorrelation plot_autocorrelation "
    "rank_diagnostics",
    "matplotlib": "use_style show_figure explore",
    "ipywidgets": "explore",
    "pandas": "load_data",
}


def names_in(code: str) -> set[str]:
    return {node.id for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name)}


def imported(code: str) -> set[str]:
    """The top-level packages that the code imports, as Pyodide finds them."""
    found = set()
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            found.add(node.module or "")
    return {name.partition(".")[0] for name in found}


def used_definitions(shared: str, code: str) -> str:
    """Those of the `shared` cell that the code uses, directly or through another."""
    wanted, kept = names_in(code), []
    for statement in reversed(ast.parse(shared).body):
        targets = (ast.unparse(t) for t in getattr(statement, "targets", []))
        if wanted & {getattr(statement, "name", ""), *names_in("\n".join(targets))}:
            wanted |= names_in(ast.unparse(statement))
            first = min(
                n.lineno for n in [statement, *getattr(statement, "decorator_list", [])]
            )
            kept.append(
                "\n".join(shared.splitlines()[first - 1 : statement.end_lineno])
            )
    return "\n\n\n".join(reversed(kept))


def used_imports(setup: str, code: str, also: set[str] | None = None) -> str:
    """The `setup` cell, with only the imports that the code, or `also`, names."""
    used = names_in(code) | (also or set())
    used |= {"use_style"} if "plt" in used else set()
    imports, rest = [], []
    for line in ast.parse(setup).body:
        if isinstance(line, ast.Import | ast.ImportFrom):
            line.names = [a for a in line.names if (a.asname or a.name) in used]
            imports += [ast.unparse(line)] if line.names else []
        elif ast.unparse(line) != "use_style()" or "plt" in used:
            rest.append(ast.unparse(line))
    needed = {name for name, users in LIBRARIES.items() if used & {*users.split()}}
    hidden = sorted(needed - imported("\n".join([*imports, code])))
    imports[:0] = [f"import {name}  # for helpers" for name in hidden]
    return "\n\n".join(filter(None, ["\n".join(imports), "\n".join(rest)]))
