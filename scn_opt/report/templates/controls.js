// What the map and the front's chart share. Names reach the page only as text.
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

function asNumber(value) {
  const digits = {minimumFractionDigits: 2, maximumFractionDigits: 2};
  return value.toLocaleString("en-US", Math.abs(value) < 10 ? {maximumSignificantDigits: 4} : digits);
}
