// The maps. They do without Plotly, which alone takes longer to start than a large map to draw.
// What the reader has chosen holds for every map on the page. A point of the canvas is seen at
// zoom × point + (x, y).
const wanted = {item: null, stage: null, site: null}, view = {zoom: 1, x: 0, y: 0};
const shore = JSON.parse(document.getElementById("shore")?.textContent ?? "null");
const FEW = 15, MOST_LABELS = 90, MOST_ROWS = 500, LEAST_ZOOM = shore ? 0.25 : 1, MOST_ZOOM = 256;

function shape(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function drawMaps() {
  for (const figure of document.querySelectorAll("figure.map")) {
    if (figure.offsetWidth) (figure.chart ??= new MapChart(figure)).draw();
  }
}

let frame;
function look(change) {
  Object.assign(view, change);
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(drawMaps);
}

function want(name, value) {
  wanted[name] = value;
  drawMaps();
}

function zoomAt([x, y], factor) {
  const change = Math.min(Math.max(view.zoom * factor, LEAST_ZOOM), MOST_ZOOM) / view.zoom;
  look({zoom: view.zoom * change, x: x + (view.x - x) * change, y: y + (view.y - y) * change});
}

class MapChart {
  constructor(figure) {
    Object.assign(this, JSON.parse(figure.querySelector("script").textContent));
    this.nodes = this.nodes.map(([name, note, role, open, x, y, dx, dy]) =>
      ({name, note, role, open, x, y, dx, dy, state: note || (open ? "" : "closed")}));
    this.links = this.links.map(([from, to, series, mode, weight, aside, via, goods]) => {
      [from, to] = [this.nodes[from], this.nodes[to]];
      return {from, to, series, mode, weight, aside, via, goods, stage: `${from.role} → ${to.role}`};
    });
    const roles = this.roles.map(([role]) => role), used = new Set(this.links.map(link => link.stage));
    const byName = new Intl.Collator(undefined, {numeric: true}).compare;
    this.choices = {
      item: this.items.slice().sort(byName),
      stage: roles.flatMap(from => roles.map(to => `${from} → ${to}`)).filter(stage => used.has(stage)),
      site: [...new Set(this.nodes.map(node => node.name))].sort(byName),
    };
    this.svg = figure.querySelector("svg");
    this.land = shape("path", {class: "land", d: shore ?? ""});
    this.drawing = shape("g");
    this.svg.replaceChildren(this.land, this.drawing);
    this.svg.classList.add("live");
    this.svg.before(this.controls = this.makeControls());
    figure.append(this.table = element("div", "", {className: "flows", ariaLive: "polite"}));
    this.listen();
  }

  makeControls() {
    const controls = element("div", "", {className: "controls"}), buttons = element("span");
    for (const [name, values] of Object.entries(this.choices)) {
      const choose = select => want(name, values[select.selectedIndex - 1] ?? null);
      controls.append(chooser(name, [`all ${name}s`, ...values], choose));
    }
    const middle = this.size.map(length => length / 2);
    buttons.append(
      element("button", "+", {ariaLabel: "Zoom in", onclick: () => zoomAt(middle, 2)}),
      element("button", "−", {ariaLabel: "Zoom out", onclick: () => zoomAt(middle, 0.5)}),
      element("button", "whole map", {onclick: () => look({zoom: 1, x: 0, y: 0})}),
    );
    controls.append(buttons, element("span", "Scroll, drag, or click a site.", {className: "note"}));
    return controls;
  }

  listen() {
    const svg = this.svg;
    const at = event => {
      const {x, y} = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
      return [x, y];
    };
    svg.addEventListener("wheel", event => {
      event.preventDefault();
      zoomAt(at(event), 2 ** (-event.deltaY / (event.deltaMode ? 9 : 300)));
    }, {passive: false});
    let dragged = false;
    svg.addEventListener("pointerdown", down => {
      const [x0, y0] = at(down), start = {...view};
      dragged = false;
      svg.onpointermove = move => {
        const [x, y] = at(move);
        if (move.buttons !== 1 || !(dragged ||= Math.hypot(x - x0, y - y0) > 4)) return;
        svg.setPointerCapture(move.pointerId);
        look({x: start.x + x - x0, y: start.y + y - y0});
      };
    });
    svg.onpointerup = svg.onpointercancel = () => svg.onpointermove = null;
    svg.addEventListener("click", event => {
      const name = event.target.dataset.site ?? this.nearest(at(event));
      if (!dragged) want("site", name === wanted.site ? null : name);
    });
  }

  // A small site need not be hit exactly.
  nearest([x, y]) {
    const near = this.nodes.map(node => [Math.hypot(node.at[0] - x, node.at[1] - y), node.name]);
    return near.filter(([distance]) => distance < 9).sort((a, b) => a[0] - b[0])[0]?.[1] ?? null;
  }

  draw() {
    const chosen = {};
    for (const [name, values] of Object.entries(this.choices)) {
      const at = values.indexOf(wanted[name]);
      this.controls.querySelector(`[name=${name}]`).selectedIndex = at + 1;
      chosen[name] = values[at];
    }
    // Sites in one city are set apart by the same few pixels at any zoom.
    for (const node of this.nodes) {
      const [x, y] = this.seen([node.x - node.dx, node.y - node.dy]);
      node.at = [x + node.dx, y + node.dy];
    }
    const links = this.filtered(chosen), any = Object.values(chosen).some(Boolean);
    const ends = new Set(any ? links.flatMap(link => [link.from, link.to]) : []);
    const matters = node => !any || ends.has(node) || node.name === chosen.site;
    const inView = this.nodes.filter(({at}) => at.every((place, axis) => place >= 0 && place <= this.size[axis]));
    this.land.setAttribute("transform", `translate(${view.x} ${view.y}) scale(${view.zoom})`);
    this.svg.style.touchAction = view.zoom === 1 ? "pan-y" : "none";
    this.drawing.replaceChildren(
      ...this.lines(links, any),
      this.marks(inView, matters),
      ...this.labels(inView.filter(node => matters(node) && (any || node.open || node.note || inView.length <= FEW))),
      ...this.headings.map(([text, x]) => shape("text", {x: this.seen([x, 0])[0], y: 20, class: "heading"}, text)),
    );
    if (this.listed !== JSON.stringify(chosen)) this.list(chosen.site, links);
    this.listed = JSON.stringify(chosen);
  }

  seen([x, y]) {
    return [x * view.zoom + view.x, y * view.zoom + view.y];
  }

  // The links of the chosen stage and site, each with only the chosen item.
  filtered({item, stage, site}) {
    const volume = goods => goods.reduce((sum, [, ...each]) => sum + Math.max(...each), 0);
    const fits = link => (!stage || link.stage === stage) && (!site || link.from.name === site || link.to.name === site);
    return this.links.filter(fits).flatMap(link => {
      const goods = item ? link.goods.filter(([at]) => this.items[at] === item) : link.goods;
      return goods.length ? {...link, goods, weight: link.weight * volume(goods) / volume(link.goods)} : [];
    });
  }

  // Few paths, one for each series, mode and width. What is filtered gets the whole range of widths.
  lines(links, filtered) {
    const heaviest = filtered && links.reduce((most, link) => Math.max(most, link.weight), 0) || 1;
    const widest = Math.max(this.radius, Math.min(6, 40 / Math.sqrt(links.length)));
    const paths = new Map(this.colours.map(([series]) => [series, {}])), colours = Object.fromEntries(this.colours);
    for (const link of links) {
      const width = Math.round(1.2 + 2 * widest * link.weight / heaviest) / 2;
      const dashes = (Object.hasOwn(this.dashes, link.mode) ? this.dashes[link.mode] : [])
        .map(length => length * Math.max(width, 2)).join(" ");
      const path = paths.get(link.series)[`${width} ${dashes}`] ??= {
        d: "", stroke: colours[link.series], "stroke-width": width, ...(dashes && {"stroke-dasharray": dashes}),
      };
      const [[x0, y0], [x1, y1]] = [link.from.at, link.to.at];
      const aside = link.aside / (Math.hypot(x1 - x0, y1 - y0) || 1);
      const [dx, dy] = [(y0 - y1) * aside, (x1 - x0) * aside];
      const via = link.via.map(point => point ? this.seen(point) : "M");
      path.d += `M${[[x0 + dx, y0 + dy], ...via, [x1 + dx, y1 + dy]].join(" ")}`;
    }
    return [...paths.values()].flatMap(Object.values).map(path => shape("path", path));
  }

  radiusOf(node) {
    const usual = Math.min(this.radius * Math.max(view.zoom, 1) ** 0.4, 6);
    const own = node.role === "customer" ? 0.7 * usual : Math.max(usual, node.open || node.note ? 4 : 2.2);
    return own + 2 * (node.name === wanted.site);
  }

  // What is filtered out lies lowest, then customers, closed sites, and the open ones on top.
  marks(nodes, matters) {
    const colours = Object.fromEntries(this.roles), group = shape("g");
    const layer = node => !matters(node) ? 0 : node.role === "customer" ? 1 : 2 + (node.open || Boolean(node.note));
    for (const node of nodes.sort((a, b) => layer(a) - layer(b))) {
      const colour = colours[node.role];
      const look = {
        fill: node.open ? colour : "#fff", opacity: matters(node) ? 1 : 0.2, "stroke-width": node.note ? 2 : 1,
        stroke: !node.open ? colour : node.note ? "#1c2530" : node.role === "customer" ? "none" : "#fff",
      };
      const title = shape("title", {}, `${node.name} (${[node.role, node.state].filter(Boolean).join(", ")})`);
      group.append(shape("circle", {cx: node.at[0], cy: node.at[1], r: this.radiusOf(node), "data-site": node.name, ...look}, title));
    }
    return group;
  }

  // Facilities are named first, and then customers, wherever there is room in the present view.
  labels(nodes) {
    const rank = node => node.name === wanted.site ? 0 : node.note ? 1 : node.role === "customer" ? 3 : node.open ? 2 : 4;
    nodes.sort((a, b) => rank(a) - rank(b));
    if (nodes.length > MOST_LABELS) nodes = nodes.filter(node => rank(node) < 3).slice(0, MOST_LABELS);
    const taken = nodes.map(({at: [x, y]}) => [x - 3, y - 3, x + 3, y + 3]), [width, height] = this.size;
    const isFree = ([x0, y0, x1, y1]) => x0 >= 0 && y0 >= 0 && x1 <= width && y1 <= height
      && taken.every(other => x1 <= other[0] || x0 >= other[2] || y1 <= other[1] || y0 >= other[3]);
    this.ruler ??= Object.assign(element("canvas").getContext("2d"), {font: `12px ${getComputedStyle(this.svg).fontFamily}`});
    return nodes.flatMap(node => {
      const text = (node.name.length > 28 ? `${node.name.slice(0, 27)}…` : node.name) + (node.state && ` (${node.state})`);
      const [x, y] = node.at, across = this.ruler.measureText(text).width, gap = Math.max(this.radiusOf(node), 2) + 3;
      const spots = [-6, -14, 2].flatMap(down => [[x + gap, y + down], [x - gap - across, y + down]]);
      spots.push([x - across / 2, y - gap - 12], [x - across / 2, y + gap]);
      if (this.headings.length && node.x < width / 5) spots.unshift(spots[1]);
      const boxes = spots.map(([left, top]) => [left, top, left + across, top + 12.5]);
      const box = boxes.find(isFree) ?? (rank(node) ? null : boxes[0]);
      if (box) taken.push(box);
      return box ? shape("text", {x: box[0], y: box[1] + 10, "data-site": node.name}, text) : [];
    });
  }

  list(site, links) {
    if (!site) return this.table.replaceChildren();
    const modes = links.some(link => link.mode);
    const rows = links.flatMap(link => link.goods.map(([item, ...each]) =>
      [[link.from.name, link.to.name, this.items[item], ...(modes ? [link.mode] : [])], each]));
    rows.sort(([a, one], [b, other]) => (a[0] === site) - (b[0] === site) || Math.max(...other) - Math.max(...one));
    const table = element("table"), line = (tag, texts, numbers) => table.insertRow().append(
      ...texts.map(text => element(tag, text)), ...numbers.map(text => element(tag, text, {className: "number"})));
    line("th", ["from", "to", "item", ...(modes ? ["mode"] : [])], this.columns);
    for (const [texts, each] of rows.slice(0, MOST_ROWS)) line("td", texts, each.map(asNumber));
    const count = rows.length > MOST_ROWS ? `the first ${MOST_ROWS} of ${rows.length}` : rows.length || "no";
    const title = element("p"), scroll = element("div", "", {className: "scroll"});
    title.append(element("b", site), `: ${count} flow${rows.length === 1 ? "" : "s"} `,
      element("button", "all sites", {onclick: () => want("site", null)}));
    scroll.append(...(rows.length ? [table] : []));
    this.table.replaceChildren(title, scroll);
  }
}

document.addEventListener("change", event => event.target.type === "radio" && drawMaps());
drawMaps();
