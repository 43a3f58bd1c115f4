"""Give each source file or folder that a page links to a page of its own, as GitHub does."""

from html import escape
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.transforms import SphinxTransform

LEXERS = {".py": "python"}

linked = set()  # paths in the repository. `make docs` reads every page anew, so this is complete


def _page(path):
    return f"source/{path.as_posix()}"


def _entries(folder):
    """What a folder's page lists: its Python files, and the folders that hold some."""
    return [p for p in sorted(folder.iterdir()) if p.suffix == ".py" or any(p.glob("*.py"))]


class LinkToSource(SphinxTransform):
    """MyST would offer a file as a download, and would not find a folder at all."""

    default_priority = 500

    def apply(self):
        root, here = Path(self.env.srcdir), self.env.docname
        kinds = (addnodes.download_reference, addnodes.pending_xref)
        for link in list(self.document.findall(lambda node: isinstance(node, kinds))):
            if link["reftype"] != "myst" or link["refdomain"]:
                continue
            target = (root / here).parent.joinpath(link["reftarget"]).resolve()
            if target.exists():
                path = target.relative_to(root)
                linked.add(path)
                address = "../" * here.count("/") + _page(path) + ".html"
                link.replace_self(nodes.reference("", "", *link[0].children, refuri=address))


def _pages(app):
    root, waiting = Path(app.srcdir), sorted(linked)
    for path in waiting:
        if (root / path).is_dir():
            inside = [entry.relative_to(root) for entry in _entries(root / path)]
            waiting += [entry for entry in inside if entry not in waiting]
            items = (f'<li><a href="{path.name}/{p.name}.html">{p.name}</a></li>' for p in inside)
            body = f"<ul>{''.join(items)}</ul>"
        else:
            text = (root / path).read_text(encoding="utf-8")
            body = app.builder.highlighter.highlight_block(text, LEXERS.get(path.suffix, "text"))
        title = escape(path.as_posix())
        yield _page(path), {"title": title, "body": f"<h1>{title}</h1>{body}"}, "page.html"


def setup(app):
    app.add_transform(LinkToSource)
    app.connect("html-collect-pages", _pages)
