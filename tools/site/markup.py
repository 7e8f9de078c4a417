"""The blocks of MyST of which the pages are made."""

import re

RUN_IN_HEAD = re.compile(r"\s*\*\*(.+?)\.\*\*\s*")


def join(*blocks: str) -> str:
    return "\n\n".join(filter(None, blocks))


def split_head(text: str) -> tuple[str, str]:
    """`**Hint.** Try this.` as `Hint` and `Try this.`"""
    head = RUN_IN_HEAD.match(text)
    return (head[1], text[head.end() :]) if head else ("", text)


def _fenced(mark: str, opening: str, body: str) -> str:
    """A fence longer than any inside it, so that blocks nest."""
    longest = max(map(len, re.findall(f"{mark}+", body)), default=0)
    fence = mark * max(3, longest + 1)
    return f"{fence}{opening}\n{body}\n{fence}"


def code(source: str) -> str:
    return _fenced("`", "python", source)


def printed(text: str) -> str:
    """A cell's output. Long lines wrap, so that a check shows whole; tables do not."""
    kind = "printed" if "---" in text else "printed wrap"
    return _fenced("`", f"{{code-block}} text\n:class: {kind}\n", text.rstrip())


def html(markup: str) -> str:
    return _fenced("`", "{raw} html", markup)


def anchor(name: str) -> str:
    """An anchor that, unlike one of Sphinx's labels, may recur on other pages."""
    return html(f'<span class="anchor" id="{name}"></span>')


def division(kind: str, body: str) -> str:
    return _fenced(":", f"{{div}} {kind}\n", body)


def box(kind: str, title: str, body: str) -> str:
    return _fenced(":", f"{{admonition}} {title}\n:class: {kind}\n", body)


def fold(kind: str, title: str, body: str, icon: str = "code") -> str:
    options = f":class-container: {kind}\n:icon: {icon}\n"
    return _fenced(":", f"{{dropdown}} {title}\n{options}", body)
