// The maps. They do without Plotly, which alone takes longer to start than a large map to draw.
// What the reader has chosen holds for every map on the page. The view's x and y are how far its
// middle has moved over the canvas.
const wanted = {item: null, stage: null, site: null}, view = {zoom: 1, x: 0, y: 0};
const shore = JSON.parse(document.getElementById("shore")?.textContent ?? "null");
const FEW = 15, MOST_LABELS = 90, MOST_ROWS = 500, LEAST_ZOOM = shore ? 0.25 : 1, MOST_ZOOM = 256;
const NARROW_HEIGHT = 500;  // pixels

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

function showWholeMap() {
  look({zoom: 1, x: 0, y: 0});
}

class MapChart {
  constructor(figure) {
    Object.assign(this, JSON.parse(figure.querySelector("script").textContent));
    this.figure = figure;
    this.nodes = this.nodes.map(([name, kind, open, note, unused, x, y, dx, dy]) => {
      const [word, role, colour, pale] = this.kinds[kind];
      const state = [note, unused].filter(Boolean).join(", ") || (open ? "" : "closed");
      return {name, word, role, colour, fill: !open ? "#fff" : unused ? pale : colour, open, note, unused, state, x, y, dx, dy};
    });
    this.links = this.links.map(([from, to, series, mode, weight, aside, via, goods]) => {
      [from, to] = [this.nodes[from], this.nodes[to]];
      return {from, to, series, mode, weight, aside, via, goods, stage: `${from.word} → ${to.word}`};
    });
    const words = [...new Set(this.kinds.map(([word]) => word))], used = new Set(this.links.map(link => link.stage));
    const byName = new Intl.Collator(undefined, {numeric: true}).compare;
    this.choices = {
      item: this.items.slice().sort(byName),
      stage: words.flatMap(from => words.map(to => `${from} → ${to}`)).filter(stage => used.has(stage)),
      site: [...new Set(this.nodes.map(node => node.name))].sort(byName),
    };
    this.svg = figure.querySelector("svg");
    this.land = shape("path", {class: "land", d: shore ?? ""});
    this.drawing = shape("g");
    this.svg.replaceChildren(this.land, this.drawing);
    this.svg.classList.add("live");
    this.svg.tabIndex = 0;
    this.svg.before(this.controls = this.makeControls());
    figure.append(this.table = element("div", "", {className: "flows", ariaLive: "polite"}));
    listenTo(this);
  }

  makeControls() {
    const controls = element("div", "", {className: "controls"}), buttons = element("span");
    for (const [name, values] of Object.entries(this.choices)) {
      const choose = select => want(name, values[select.selectedIndex - 1] ?? null);
      controls.append(chooser(name, [`all ${name}s`, ...values], choose));
    }
    buttons.append(
      element("button", "+", {ariaLabel: "Zoom in", onclick: () => this.zoomAt(this.middle, 2)}),
      element("button", "−", {ariaLabel: "Zoom out", onclick: () => this.zoomAt(this.middle, 0.5)}),
      element("button", "whole map", {onclick: showWholeMap}),
    );
    const hint = matchMedia("(pointer: coarse)").matches
      ? "Tap a site for its flows. Use two fingers to move and zoom the map."
      : "Click a site for its flows. Drag or use the arrow keys to move. Zoom with Ctrl or ⌘ and the wheel, or the keys + and −.";
    controls.append(buttons, element("span", hint, {className: "note hint"}));
    return controls;
  }

  // A page that is narrower than the canvas is drawn in its own pixels, so that names keep their
  // size, and it shows only the part of the canvas that has sites.
  fit() {
    const [left, top, right, bottom] = this.bounds, width = Math.min(this.figure.offsetWidth, this.size[0]);
    if (width === this.size[0]) {
      [this.box, this.scale, this.centre] = [this.size, [1, 1], this.size.map(length => length / 2)];
    } else {
      const margin = Math.max(width / 11, 28), across = (width - 2 * margin) / (right - left);
      const even = Math.min(across, (NARROW_HEIGHT - 2 * margin) / (bottom - top));
      const height = shore ? Math.max(even * (bottom - top) + 2 * margin, NARROW_HEIGHT * 0.6) : NARROW_HEIGHT;
      this.box = [width, Math.round(height)];
      this.scale = shore ? [even, even] : [Math.min(across, 1), height / this.size[1]];
      this.centre = [(left + right) / 2, (top + bottom) / 2];
    }
    this.middle = this.box.map(length => length / 2);
    this.svg.setAttribute("viewBox", `0 0 ${this.box.join(" ")}`);
  }

  // Where a point of the canvas is in the drawing.
  seen(point) {
    return [view.x, view.y].map((moved, axis) =>
      this.middle[axis] + (point[axis] - this.centre[axis] - moved) * this.scale[axis] * view.zoom);
  }

  pan(across, down) {
    look({x: view.x - across / this.scale[0] / view.zoom, y: view.y - down / this.scale[1] / view.zoom});
  }

  // What is at this point of the drawing stays there.
  zoomAt([x, y], factor) {
    const change = Math.min(Math.max(view.zoom * factor, LEAST_ZOOM), MOST_ZOOM) / view.zoom;
    look({zoom: view.zoom * change});
    this.pan((x - this.middle[0]) * (1 - change), (y - this.middle[1]) * (1 - change));
  }

  // A small site need not be hit exactly. A name counts only where no site is within reach.
  siteAt([x, y], reach) {
    const near = this.nodes.map(node => [Math.hypot(node.at[0] - x, node.at[1] - y), node.name]);
    const nearest = near.filter(([distance]) => distance < reach).sort((a, b) => a[0] - b[0])[0];
    const named = this.names.find(([[left, top, right, bottom]]) => x >= left && x <= right && y >= top && y <= bottom);
    return (nearest ?? named)?.[1] ?? null;
  }

  // A choice that was made on another map stays, even if nothing here answers to it.
  showChoices() {
    for (const [name, values] of Object.entries(this.choices)) {
      const select = this.controls.querySelector(`[name=${name}]`);
      if (wanted[name] !== null && !values.includes(wanted[name])) {
        values.push(wanted[name]);
        select.append(element("option", wanted[name]));
      }
      select.selectedIndex = values.indexOf(wanted[name]) + 1;
    }
  }

  draw() {
    this.fit();
    this.showChoices();
    // Sites in one city are set apart by the same few pixels at any zoom.
    for (const node of this.nodes) {
      const [x, y] = this.seen([node.x - node.dx, node.y - node.dy]);
      node.at = [x + node.dx, y + node.dy];
    }
    const links = this.filtered(wanted), any = Object.values(wanted).some(Boolean);
    const ends = new Set(any ? links.flatMap(link => [link.from, link.to]) : []);
    const matters = node => !any || ends.has(node) || node.name === wanted.site;
    const inView = this.nodes.filter(({at}) => at.every((place, axis) => place >= 0 && place <= this.box[axis]));
    const named = inView.filter(node => matters(node) && (any || node.open || node.note || inView.length <= FEW));
    this.land.setAttribute("transform", `translate(${this.seen([0, 0]).join(" ")}) scale(${this.scale[0] * view.zoom})`);
    const headings = this.headingBoxes(), nothing = `No such flows${this.figure.dataset.when}`;
    this.drawing.replaceChildren(
      ...this.lines(links, any),
      ...this.labels(named, inView.length <= MOST_LABELS ? inView : null, headings.map(([box]) => box)),
      this.marks(inView, matters),
      ...headings.map(([[left, top], text]) => shape("text", {x: left, y: top + 12, class: "heading"}, text)),
      any && !links.length ? shape("text", {x: 10, y: this.box[1] - 12, class: "heading"}, nothing) : "",
    );
    if (this.listed !== JSON.stringify(wanted)) this.list(wanted.site, links);
    this.listed = JSON.stringify(wanted);
  }

  widthOf(text, weight = 400) {
    this.ruler ??= element("canvas").getContext("2d");
    this.ruler.font = `${weight} 12px ${this.font ??= getComputedStyle(this.svg).fontFamily}`;
    return this.ruler.measureText(text).width;
  }

  // The layers' names, each in the highest line that has room for it.
  headingBoxes() {
    const ends = [];
    return this.headings.flatMap(([text, x]) => {
      const [middle] = this.seen([x, 0]), across = this.widthOf(text, 600);
      if (middle < 0 || middle > this.box[0]) return [];
      const left = Math.min(Math.max(middle - across / 2, 3), this.box[0] - across - 3);
      const line = [...ends, -Infinity].findIndex(end => end + 6 < left);
      ends[line] = left + across;
      return [[[left, 6 + 14 * line, left + across, 20 + 14 * line], text]];
    });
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
    const heaviest = filtered && links.reduce((peak, link) => Math.max(peak, link.weight), 0) || 1;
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
    const group = shape("g");
    const layer = node => !matters(node) ? 0 : node.role === "customer" ? 1 : 2 + (node.open || Boolean(node.note));
    for (const node of nodes.sort((a, b) => layer(a) - layer(b))) {
      const look = {
        fill: node.fill, opacity: matters(node) ? 1 : 0.2, "stroke-width": node.note ? 2 : 1,
        stroke: !node.open ? node.colour : node.note ? "#1c2530" : node.unused ? node.colour : node.role === "customer" ? "none" : "#fff",
      };
      const title = shape("title", {}, `${node.name} (${[node.word, node.state].filter(Boolean).join(", ")})`);
      group.append(shape("circle", {cx: node.at[0], cy: node.at[1], r: this.radiusOf(node), "data-site": node.name, ...look}, title));
    }
    return group;
  }

  // Facilities are named first, and then customers, wherever there is room in the present view.
  // A name keeps clear of the headings, and of the sites to `avoid` or else of those to be named.
  labels(nodes, avoid, headings) {
    const rank = node => node.name === wanted.site ? 0 : node.note ? 1 : node.role === "customer" ? 3 : node.open ? 2 : 4;
    nodes.sort((a, b) => rank(a) - rank(b) || Boolean(a.unused) - Boolean(b.unused));
    if (nodes.length > MOST_LABELS) nodes = nodes.filter(node => rank(node) < 3).slice(0, MOST_LABELS);
    const taken = [...headings, ...(avoid ?? nodes).map(({at: [x, y]}) => [x - 3, y - 3, x + 3, y + 3])];
    const [width, height] = this.box;
    const isFree = ([x0, y0, x1, y1]) => x0 >= 0 && y0 >= 0 && x1 <= width && y1 <= height
      && taken.every(other => x1 <= other[0] || x0 >= other[2] || y1 <= other[1] || y0 >= other[3]);
    this.names = [];
    return nodes.flatMap(node => {
      const text = (node.name.length > 28 ? `${node.name.slice(0, 27)}…` : node.name) + (node.state && ` (${node.state})`);
      const [x, y] = node.at, across = this.widthOf(text), gap = Math.max(this.radiusOf(node), 2) + 3;
      const spots = [-6, -14, 2].flatMap(down => [[x + gap, y + down], [x - gap - across, y + down]]);
      const centred = Math.min(Math.max(x - across / 2, 2), width - across - 2);
      spots.push([centred, y - gap - 12], [centred, y + gap]);
      if (this.headings.length && node.x < this.size[0] / 5) spots.unshift(spots[1]);
      const boxes = spots.map(([left, top]) => [left, top, left + across, top + 12.5]);
      const box = boxes.find(isFree) ?? (rank(node) ? null : boxes.at(-1));
      if (!box) return [];
      taken.push(box);
      this.names.push([box, node.name]);
      return shape("text", {x: box[0], y: box[1] + 10}, text);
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
    title.append(element("b", site), `: ${count} flow${rows.length === 1 ? "" : "s"}${this.figure.dataset.when} `,
      element("button", "all sites", {onclick: () => want("site", null)}));
    scroll.append(...(rows.length ? [table] : []));
    this.table.replaceChildren(title, scroll);
    fitTables();
  }
}

document.addEventListener("change", event => event.target.type === "radio" && drawMaps());
addEventListener("resize", () => look({}));
drawMaps();
