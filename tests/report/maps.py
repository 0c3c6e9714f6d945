"""Reading a map in the browser. Places on the screen are complex numbers."""


def site(page, name):
    circles = page.locator(".map:visible circle")
    return circles.filter(has=page.locator("title", has_text=f"{name} (")).first


def centre(locator):
    box = locator.bounding_box()
    return complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def drawn(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")


def lanes(page):
    paths = page.locator(".map:visible > svg path[stroke]")
    return sum(paths.evaluate_all("all => all.map(p => p.getAttribute('d').split('M').length - 1)"))


def listed(page):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(".flows:visible tr").evaluate_all(cells)[1:]
