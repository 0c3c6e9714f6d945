// What the map and the front's chart share. Names reach the page only as text.
const plotly = (async () => {
  const packed = atob(document.getElementById("plotly").textContent);
  const bytes = new Uint8Array(packed.length);
  for (let at = 0; at < packed.length; at++) bytes[at] = packed.charCodeAt(at);
  const code = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  document.head.append(element("script", await new Response(code).text()));
})();

const FONT = {family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1c2530"};
// The buttons are listed, since some of Plotly's own would send the chart elsewhere.
const CONFIG = {
  responsive: true, displaylogo: false, displayModeBar: true, showTips: false, doubleClick: "reset",
  modeBarButtons: [["zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
};

function element(tag, text = "", properties = {}) {
  return Object.assign(document.createElement(tag), {textContent: text}, properties);
}

function chooser(name, texts, onchange) {
  const select = element("select", "", {name, onchange: () => onchange(select)});
  for (const text of texts) select.append(element("option", text));
  const label = element("label", `${name} `);
  label.append(select);
  return label;
}

// Plotly reads tags in its labels.
const asText = name => name.replace(/[&<>]/g, sign => `&#${sign.charCodeAt(0)};`);

const asNumber = value => value.toLocaleString("en-US", Math.abs(value) < 10
  ? {maximumSignificantDigits: 4} : {minimumFractionDigits: 2, maximumFractionDigits: 2});
