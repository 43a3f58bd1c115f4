"""Turn mathematics into MathML while building, so that a browser shows it with no network."""

import re

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.util import logging

log = logging.getLogger(__name__)


def _write(writer, node, display):
    # The converter aligns the columns of align*, but not those of aligned, which Jupyter needs.
    markup = convert(node.astext().replace("{aligned}", "{align*}"), display=display)
    for command in re.findall(r"\\[A-Za-z]+", markup):
        log.warning("%s cannot be turned into MathML", command, location=node)
    writer.body.append(f'<div class="formula">{markup}</div>' if display == "block" else markup)
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer(
        "mathml",
        inline_renderers=(lambda writer, node: _write(writer, node, "inline"), None),
        block_renderers=(lambda writer, node: _write(writer, node, "block"), None),
    )
