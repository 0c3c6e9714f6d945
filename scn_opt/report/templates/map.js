// The maps. What the reader has chosen holds for every map on the page.
const wanted = {item: null, stage: null, site: null, x: null, y: null};
const shore = JSON.parse(document.getElementById("shore")?.textContent ?? "null");
const MOST_LABELS = 90, MOST_ROWS = 500;

async function drawMaps() {
  await plotly;
  for (const figure of document.querySelectorAll("figure.map")) {
    if (figure.offsetWidth) await (figure.chart ??= new MapChart(figure)).draw();
  }
}

class MapChart {
  constructor(figure) {
    Object.assign(this, JSON.parse(figure.querySelector("script").textContent));
    this.nodes = this.nodes.map(([name, note, role, open, x, y, dx, dy]) =>
      ({name, note, role, open, x, y, dx, dy}));
    this.links = this.links.map(([from, to, series, mode, weight, aside, via, goods]) => {
      [from, to] = [this.nodes[from], this.nodes[to]];
      return {from, to, series, mode, weight, aside, via, goods, stage: `${from.role} → ${to.role}`};
    });
    const roles = this.roles.map(([role]) => role);
    const stages = roles.flatMap(from => roles.map(to => `${from} → ${to}`));
    const used = new Set(this.links.map(link => link.stage));
    const byName = new Intl.Collator(undefined, {numeric: true}).compare;
    this.choices = {
      item: this.items.slice().sort(byName),
      stage: stages.filter(stage => used.has(stage)),
      site: [...new Set(this.nodes.map(node => node.name))].sort(byName),
    };
    this.controls = element("div", "", {className: "controls"});
    for (const [name, values] of Object.entries(this.choices)) {
      const choose = select => this.choose(name, values[select.selectedIndex - 1] ?? null);
      this.controls.append(chooser(name, [`all ${name}s`, ...values], choose));
    }
    const hint = "Drag to move, scroll to zoom, and click a site for its flows.";
    this.controls.append(element("span", hint, {className: "note"}));
    this.plot = element("div", "", {className: "plot"});
    this.table = element("div", "", {className: "flows", ariaLive: "polite"});
    figure.querySelector("svg").replaceWith(this.controls, this.plot);
    figure.append(this.table);
  }

  choose(name, value) {
    wanted[name] = value;
    drawMaps();
  }

  async draw() {
    const [width, height] = this.size, chosen = {};
    for (const [name, values] of Object.entries(this.choices)) {
      const at = values.indexOf(wanted[name]);
      this.controls.querySelector(`[name=${name}]`).selectedIndex = at + 1;
      chosen[name] = values[at];
    }
    const [x, y] = [wanted.x ?? [0, width], wanted.y ?? [height, 0]];
    this.zoom = width / (x[1] - x[0]);
    const links = this.filtered(chosen);
    const atSite = links.filter(link => [link.from.name, link.to.name].includes(chosen.site));
    const shown = chosen.site ? atSite : links;
    const any = Object.values(chosen).some(Boolean);
    const ends = any && new Set(shown.flatMap(link => [link.from, link.to]));
    const matters = node => !any || ends.has(node) || node.name === chosen.site;
    const traces = [
      ...(shore ? [this.land()] : []),
      ...this.lines(shown, any),
      ...this.marks(matters, chosen.site),
      this.labels(this.nodes.filter(node => matters(node) && (any || node.open || node.note)), x, y),
    ];
    const layout = {
      xaxis: {range: x.slice(), visible: false},
      yaxis: {range: y.slice(), visible: false, scaleanchor: "x"},
      margin: {l: 0, r: 0, t: 0, b: 0}, font: FONT, showlegend: false,
      dragmode: "pan", hovermode: "closest", plot_bgcolor: shore?.sea ?? "#fff",
      modebar: {orientation: "v", bgcolor: "#fff", color: "#56626e"},
      annotations: this.headings.map(([text, x]) => ({text: `<b>${text}</b>`, x, y: 16, showarrow: false})),
    };
    const first = !this.plot.layout;
    const home = {name: "home", title: "Show all", icon: Plotly.Icons.home, click: () => this.look()};
    const buttons = [["zoomIn2d", "zoomOut2d", home, "toImage"]];
    this.config ??= {...CONFIG, scrollZoom: true, doubleClick: false, modeBarButtons: buttons};
    const drawn = Plotly.react(this.plot, traces, layout, this.config);
    if (first) this.listen();
    this.list(chosen.site, atSite);
    await drawn;
  }

  listen() {
    this.plot.on("plotly_click", ({points: [{customdata: name}]}) =>
      this.choose("site", name === wanted.site ? null : name));
    this.plot.on("plotly_doubleclick", () => this.look());
    this.plot.on("plotly_relayout", () => this.look(this.plot.layout.xaxis.range, this.plot.layout.yaxis.range));
  }

  look(x, y) {
    Object.assign(wanted, {x: x?.slice(), y: y?.slice()});
    drawMaps();
  }

  // The links that carry the chosen item at the chosen stage, each with only that.
  filtered({item, stage}) {
    const volume = goods => goods.reduce((sum, [, ...each]) => sum + Math.max(...each), 0);
    return this.links.filter(link => !stage || link.stage === stage).flatMap(link => {
      const goods = link.goods.filter(([at]) => !item || this.items[at] === item);
      return goods.length ? {...link, goods, weight: link.weight * volume(goods) / volume(link.goods)} : [];
    });
  }

  // Sites in one city are set apart by the same few pixels at any zoom.
  place(node) {
    const closer = 1 - 1 / Math.max(this.zoom, 1);
    return [node.x - node.dx * closer, node.y - node.dy * closer];
  }

  land() {
    const line = {color: shore.line, width: 0.7};
    return {x: shore.x, y: shore.y, mode: "lines", fill: "toself", fillcolor: shore.land, line, hoverinfo: "skip", name: "land"};
  }

  lines(links, stretch) {
    const heaviest = stretch && links.reduce((most, link) => Math.max(most, link.weight), 0) || 1;
    const widest = Math.max(this.radius, Math.min(6, 40 / Math.sqrt(links.length)));
    const traces = new Map(this.colours.map(([series]) => [series, {}]));
    const colours = Object.fromEntries(this.colours);
    for (const link of links) {
      const width = Math.round(1.4 + 2 * widest * link.weight / heaviest) / 2;
      const dashes = (this.dashes[link.mode] ?? []).map(length => `${length * Math.max(width, 2)}px`);
      const trace = traces.get(link.series)[`${width} ${dashes}`] ??= {
        x: [], y: [], mode: "lines", opacity: 0.55, hoverinfo: "skip", name: "lanes",
        line: {color: colours[link.series], width, dash: dashes.join(",") || "solid"},
      };
      const [[x0, y0], [x1, y1]] = [this.place(link.from), this.place(link.to)];
      const aside = link.aside / this.zoom / (Math.hypot(x1 - x0, y1 - y0) || 1);
      const [dx, dy] = [(y0 - y1) * aside, (x1 - x0) * aside];
      for (const [x, y] of [[x0 + dx, y0 + dy], ...link.via, [x1 + dx, y1 + dy], [null, null]]) {
        trace.x.push(x);
        trace.y.push(y);
      }
    }
    return [...traces.values()].flatMap(Object.values);
  }

  diameter(node) {
    const usual = Math.min(this.radius * Math.max(this.zoom, 1) ** 0.4, 6);
    return 2 * (node.role === "customer" ? 0.7 * usual : Math.max(usual, node.open || node.note ? 4.5 : 2.5));
  }

  // Customers lie below, then closed sites, and the open ones on top.
  marks(matters, site) {
    const colours = Object.fromEntries(this.roles), layer = node => node.role === "customer" ? 0 : 1 + node.open;
    return [false, true].map(strong => {
      const nodes = this.nodes.filter(node => matters(node) === strong).sort((a, b) => layer(a) - layer(b));
      const places = nodes.map(node => this.place(node)), isChosen = node => node.name === site;
      return {
        x: places.map(([x]) => x), y: places.map(([, y]) => y), mode: "markers", name: "sites",
        opacity: strong ? 1 : 0.25, customdata: nodes.map(node => node.name), hoverinfo: "text",
        hovertext: nodes.map(n => `${asText(n.name)}<br>${n.role}${n.note ? `, ${n.note}` : n.open ? "" : ", closed"}`),
        hoverlabel: {bgcolor: "#fff", font: FONT},
        marker: {
          size: nodes.map(node => this.diameter(node) + 5 * isChosen(node)), opacity: 1,
          color: nodes.map(node => node.open ? colours[node.role] : "#fff"),
          line: {
            color: nodes.map(node => !node.open ? colours[node.role] : isChosen(node) ? FONT.color : "#fff"),
            width: nodes.map(node => node.note || isChosen(node) ? 2 : node.role === "customer" ? 0 : 1),
          },
        },
      };
    });
  }

  // Facilities are named first, and then customers, wherever there is room in the present view.
  labels(nodes, [left, right], [bottom, top]) {
    const pixels = this.plot.clientWidth / (right - left), [width, height] = [right - left, bottom - top];
    const rank = node => node.name === wanted.site ? 0 : node.note ? 1 : node.role === "customer" ? 3 : 2;
    let inView = nodes.map(node => [node, ...this.place(node)])
      .filter(([, x, y]) => x >= left && x <= right && y >= top && y <= bottom)
      .sort(([a], [b]) => rank(a) - rank(b));
    if (inView.length > MOST_LABELS) inView = inView.filter(([node]) => rank(node) < 3).slice(0, MOST_LABELS);
    const box = (x, y, across, down) => [x, y, x + across, y + down];
    const taken = inView.map(([, x, y]) => box((x - left) * pixels - 4, (y - top) * pixels - 4, 8, 8));
    const isFree = ([x0, y0, x1, y1]) => x0 >= 0 && y0 >= 0 && x1 <= width * pixels && y1 <= height * pixels
      && taken.every(other => x1 <= other[0] || x0 >= other[2] || y1 <= other[1] || y0 >= other[3]);
    const trace = {
      x: [], y: [], text: [], textposition: [], mode: "markers+text", hoverinfo: "skip", name: "labels",
      marker: {size: 9, opacity: 0},
    };
    this.ruler ??= Object.assign(element("canvas").getContext("2d"), {font: `${FONT.size}px ${FONT.family}`});
    for (const [node, x, y] of inView) {
      const text = (node.name.length > 28 ? `${node.name.slice(0, 27)}…` : node.name) + (node.note && ` (${node.note})`);
      const [across, px, py] = [this.ruler.measureText(text).width, (x - left) * pixels, (y - top) * pixels];
      const spots = [
        ["middle right", box(px + 7, py - 6.5, across, 13)], ["middle left", box(px - 7 - across, py - 6.5, across, 13)],
        ["top center", box(px - across / 2, py - 20, across, 13)], ["bottom center", box(px - across / 2, py + 7, across, 13)],
      ];
      if (this.headings.length && node.x < this.size[0] / 5) spots.unshift(spots[1]);
      const spot = spots.find(([, area]) => isFree(area));
      if (!spot) continue;
      taken.push(spot[1]);
      Object.entries({x, y, text: asText(text), textposition: spot[0]}).forEach(([key, value]) => trace[key].push(value));
    }
    return trace;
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
    const title = element("p");
    title.append(element("b", site), `: ${count} flow${rows.length === 1 ? "" : "s"} `,
      element("button", "Show all sites", {onclick: () => this.choose("site", null)}));
    const scroll = element("div", "", {className: "scroll"});
    scroll.append(...(rows.length ? [table] : []));
    this.table.replaceChildren(title, scroll);
  }
}

document.addEventListener("change", event => event.target.type === "radio" && drawMaps());
drawMaps().then(() => document.body.dataset.drawn = "");
