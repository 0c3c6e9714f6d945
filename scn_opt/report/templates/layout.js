// What keeps every page readable on a narrow screen. A table that scrolls sideways would show
// part of a number, which reads as another number.
const WIDE_PAGE = 900;  // pixels, from which a table keeps its columns and may scroll
const TALLEST_ROW = 88;  // pixels: four lines of text are too many

// A table that is too wide is set more tightly. If that is not enough, each row becomes a block
// in which every cell has its column's name.
function fitTables() {
  const boxes = [...document.querySelectorAll(".scroll")]
    .filter(box => !box.closest("details:not([open])") && box.offsetWidth && box.fittedTo !== box.offsetWidth);
  const overflows = box => box.scrollWidth > box.clientWidth;
  const isCramped = box => [...box.querySelectorAll("tr:nth-child(-n+3)")].some(row => row.offsetHeight > TALLEST_ROW);
  for (const box of boxes) box.classList.remove("tight", "stacked");
  for (const box of boxes.filter(overflows)) box.classList.add("tight");
  if (document.body.offsetWidth < WIDE_PAGE) boxes.filter(box => overflows(box) || isCramped(box)).forEach(stackRows);
  for (const box of boxes) box.fittedTo = box.offsetWidth;
}

function stackRows(box) {
  let names = [], digits = 0;
  const cells = [...box.querySelectorAll("td:not(.number)")];
  const longColumns = new Set(cells.filter(cell => cell.textContent.length > 22).map(cell => cell.cellIndex));
  for (const row of box.querySelector("table").rows) {
    if (row.cells[0].tagName === "TH") {
      names = [...row.cells].map(cell => cell.textContent.replace("■", "").trim());
      row.classList.add("header");
      continue;
    }
    for (const cell of row.cells) {
      cell.dataset.name = names[cell.cellIndex];
      if (cell.classList.contains("number")) digits = Math.max(digits, cell.textContent.length);
      else cell.classList.toggle("long", longColumns.has(cell.cellIndex));
    }
  }
  box.style.setProperty("--digits", digits);
  box.classList.add("stacked");
}

// A diagram scrolls sideways, and shows a label only while all of it is in view.
function hideCutLabels() {
  for (const box of document.querySelectorAll(".sankey")) {
    if (box.observer || !box.offsetWidth) continue;
    box.observer = new IntersectionObserver(entries => {
      for (const {target, intersectionRatio} of entries) target.classList.toggle("cut", intersectionRatio < 0.99);
    }, {root: box, rootMargin: "20px 0px", threshold: 0.99});
    for (const label of box.querySelectorAll("text")) box.observer.observe(label);
  }
}

// A fold that the reader has opened or shut stays so when another part takes its place.
const folds = new Map();
function restoreFolds() {
  for (const fold of document.querySelectorAll("details[data-topic]")) {
    fold.open = folds.get(fold.dataset.topic) ?? fold.open;
  }
}

// To be called whenever other parts of the page come into view.
function fitPage() {
  restoreFolds();
  fitTables();
  hideCutLabels();
}

document.addEventListener("click", ({target}) => {
  const fold = target.closest("summary")?.parentNode;
  if (fold?.dataset.topic) folds.set(fold.dataset.topic, !fold.open);
});
document.addEventListener("toggle", fitTables, true);
document.addEventListener("change", ({target}) => target.type === "radio" && fitPage());
addEventListener("resize", fitTables);
fitPage();
