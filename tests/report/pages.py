"""Reading a report without a browser."""

import html
import re

from scn_opt import report


def page_of(result, folder, tables=None):
    return report.write_report(result, folder, tables).read_text(encoding="utf-8")


def text_of(markup):
    markup = re.sub(r"(?s)<(style|script)[^>]*>.*?</\1>", "", markup)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def headline_of(page):
    return text_of(re.search("<h1>.*</h1>", page)[0])


def rows_of(page):
    """Every table row on a page, with a bar between its cells."""
    found = (re.findall("<t[dh].*?</t[dh]>", row) for row in re.findall("<tr.*</tr>", page))
    return ["|".join(map(text_of, cells)) for cells in found]
