// A front: its chart, and the plan that is chosen.
const front = JSON.parse(document.getElementById("front").textContent);
const chart = document.getElementById("chart"), axes = {across: 0, up: front.second};
let chosen;

// Plotly is unpacked once the rest of the page is there to read.
const plotly = new Promise(resolve => addEventListener("load", resolve)).then(async () => {
  const packed = atob(document.getElementById("plotly").textContent), bytes = new Uint8Array(packed.length);
  for (let at = 0; at < packed.length; at++) bytes[at] = packed.charCodeAt(at);
  const code = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const src = URL.createObjectURL(await new Response(code, {headers: {"content-type": "text/javascript;charset=utf-8"}}).blob());
  await new Promise(onload => document.head.append(element("script", "", {src, onload})));
});
const FONT = {family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1c2530"};
// The buttons are listed, since some of Plotly's own would send the chart elsewhere.
const CONFIG = {
  responsive: true, displaylogo: false, displayModeBar: true, showTips: false,
  modeBarButtons: [["zoomIn2d", "zoomOut2d", "autoScale2d", "toImage"]],
};
// Plotly reads tags in its labels.
const asText = name => name.replace(/[&<>]/g, sign => `&#${sign.charCodeAt(0)};`);

function show(number) {
  chosen = Number(number);
  const period = document.querySelector("input[name=period]:checked");
  for (const part of ["decision", "detail"]) {
    const content = document.getElementById(`${part}-${number}`).content;
    document.getElementById(part).replaceChildren(content.cloneNode(true));
  }
  const same = period && document.getElementById(period.id);
  if (same) same.checked = true;
  for (const mark of document.querySelectorAll("[data-plan]")) {
    const isChosen = mark.classList.toggle("chosen", Number(mark.dataset.plan) === chosen);
    if (isChosen && mark.ownerSVGElement) mark.parentNode.append(mark);
  }
  fitPage();
  drawFront();
  window.drawMaps?.();  // a page that was made without the network has no maps
}

async function drawFront() {
  await plotly;
  const [across, up] = [front.axes[axes.across], front.axes[axes.up]], first = !chart.layout;
  const order = front.labels.map((_, at) => at), rank = at => at + 1 === chosen ? 2 : Number(Boolean(front.labels[at]));
  order.sort((a, b) => rank(a) - rank(b));
  const described = at => [`Plan ${at + 1} ${front.labels[at] && `(${front.labels[at]})`}`,
    ...[across, up].map(axis => `${axis.title}: ${asNumber(axis.values[at])}`)].map(asText).join("<br>");
  // A plan's marks are spelt out where they concern this chart: the knee, and the best on each axis.
  const isBest = (axis, at) => axis.values[at] === Math[axis.higher ? "max" : "min"](...axis.values);
  const name = at => [`${at + 1}`, front.labels[at].split(", ").includes("knee") && "knee",
    ...new Set([across, up].filter(axis => isBest(axis, at)).map(axis => axis.best))].filter(Boolean).join(" · ");
  const middle = (Math.min(...across.values) + Math.max(...across.values)) / 2;
  const points = {
    x: order.map(at => across.values[at]), y: order.map(at => up.values[at]), mode: "markers+text",
    customdata: order.map(at => at + 1), hovertext: order.map(described), hoverinfo: "text",
    text: order.map(at => rank(at) ? asText(name(at)) : ""), cliponaxis: false,
    textposition: order.map(at => across.values[at] > middle ? "top left" : "top right"),
    hoverlabel: {bgcolor: "#fff", font: FONT},
    marker: {
      size: order.map(at => [8, 10, 14][rank(at)]), opacity: 1, line: {color: "#fff", width: 1},
      color: order.map(at => ["#7fa3bb", FONT.color, "#d55e00"][rank(at)]),
    },
  };
  const axis = ({title}) => ({
    title: {text: asText(title), standoff: 10}, automargin: true, zeroline: false, showline: true,
    gridcolor: "#e1e7ec", linecolor: "#b9c4cd", tickformat: ",.12~r", nticks: 8,
  });
  const layout = {
    xaxis: axis(across), yaxis: axis(up), margin: {l: 60, r: 30, t: 30, b: 50}, font: FONT,
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",  // a finger scrolls the page
    hovermode: "closest", uirevision: `${axes.across} ${axes.up}`,
  };
  Plotly.react(chart, [points], layout, CONFIG);
  if (first) chart.on("plotly_click", event => show(event.points[0].customdata));
}

function choose(event) {
  const mark = event.target.closest?.("[data-plan]");
  if (mark && (event.type === "click" || event.key === "Enter")) show(mark.dataset.plan);
}

for (const side of Object.keys(axes)) {
  const label = chooser(side, front.axes.map(axis => axis.title), select => {
    axes[side] = select.selectedIndex;
    drawFront();
  });
  label.lastChild.selectedIndex = axes[side];
  document.getElementById("axes").append(label);
}
chart.hidden = false;
document.addEventListener("click", choose);
document.addEventListener("keydown", choose);
show(chart.dataset.lead);
