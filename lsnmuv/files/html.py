"""Web pages that need no other file and run no script, and in which names stay text."""

from collections.abc import Iterable
from html import escape

_HEAD = """<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">"""
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white;
       max-width: 58rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin-top: 2.5rem }
h3, h4 { margin: 0 0 .5rem }
a { color: #1c2fa8 }
table { border-collapse: collapse; display: block; overflow-x: auto }
th, td { text-align: left; vertical-align: top; padding: .3rem 1.2rem .3rem 0;
         border-bottom: 1px solid #ddd }
td:first-child { white-space: nowrap }
section { border-top: 1px solid #bbb; padding: 1.2rem 0 }
svg { max-width: 100%; height: auto }
ul { padding-left: 1.2rem }
.badge { font-size: .85rem; font-weight: 600; padding: .1rem .55rem; border-radius: 1rem;
         white-space: nowrap; vertical-align: middle; background: #e6e6e6 }
"""


class Html(str):
    """Markup. Any other string is text, which `tag` escapes."""


def page(title: str, style: str, *content: str) -> str:
    """A whole page under this heading. `style` adds to the common style sheet."""
    head = tag("head", Html(_HEAD), tag("title", title), tag("style", Html(_STYLE + style)))
    body = tag("body", tag("h1", title), *content)
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n"


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> Html:
    return tag(
        "table",
        tag("tr", *(tag("th", cell) for cell in header)),
        *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows),
    )


def tag(name: str, *content: str, **attributes: str) -> Html:
    """An element. Write `class_` for class, and `aria_label` for aria-label."""
    inside = "".join(part if isinstance(part, Html) else escape(part) for part in content)
    listed = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(value)}"'
        for key, value in attributes.items()
    )
    return Html(f"<{name}{listed}>{inside}</{name}>")
