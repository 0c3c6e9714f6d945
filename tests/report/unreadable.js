// The texts on a page that are under 11 px on the screen, or of which only a part is in view.
() => {
  const found = [];
  const walker = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const text = walker.currentNode, parent = text.parentElement;
    if (!text.data.trim() || parent.closest("title, option, script")) continue;
    if (!parent.checkVisibility({visibilityProperty: true})) continue;
    const {a, b} = parent.getScreenCTM?.() ?? {a: 1, b: 0};
    const isTiny = parseFloat(getComputedStyle(parent).fontSize) * Math.hypot(a, b) < 11;
    const range = new Range();
    range.selectNode(text);
    const {left, right} = range.getBoundingClientRect();
    const frame = (parent.closest(".scroll, .sankey, .map") ?? document.body).getBoundingClientRect();
    const cell = parent.closest(".number");
    const isCut = left < frame.left - 1 || right > frame.right + 1 || cell?.scrollWidth > cell?.clientWidth + 1;
    if (isTiny || isCut) found.push(text.data);
  }
  return found;
}
