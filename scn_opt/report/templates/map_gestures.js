// How the reader moves a map. The wheel alone and one finger are left to scroll the page.
const KEY_STEP = 60, DRAG = 4, MOUSE_REACH = 9, FINGER_REACH = 18;  // pixels

function listenTo(map) {
  const svg = map.svg;
  const at = ({clientX, clientY}) => {
    const {x, y} = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
    return [x, y];
  };

  // A pinch on a touchpad also arrives as the wheel with Ctrl.
  svg.addEventListener("wheel", event => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    map.zoomAt(at(event), 2 ** (-event.deltaY / (event.deltaMode ? 9 : 300)));
  }, {passive: false});

  let dragged = false, reach = MOUSE_REACH;
  svg.addEventListener("pointerdown", down => {
    dragged = false;
    reach = down.pointerType === "touch" ? FINGER_REACH : MOUSE_REACH;
    if (down.pointerType === "touch") return;
    let [lastX, lastY] = at(down);
    svg.onpointermove = move => {
      const [x, y] = at(move);
      dragged ||= Math.hypot(x - lastX, y - lastY) > DRAG;
      if (move.buttons !== 1 || !dragged) return;
      svg.setPointerCapture(move.pointerId);
      map.pan(x - lastX, y - lastY);
      [lastX, lastY] = [x, y];
    };
  });
  svg.onpointerup = svg.onpointercancel = () => svg.onpointermove = null;
  svg.addEventListener("click", event => {
    const name = event.target.dataset.site ?? map.siteAt(at(event), reach);
    if (!dragged) want("site", name === wanted.site ? null : name);
  });

  let grip;  // where the middle of two fingers was, and how far apart they were
  function followFingers(event) {
    if (event.touches.length !== 2) return;
    if (event.cancelable) event.preventDefault();
    const [[x0, y0], [x1, y1]] = [...event.touches].map(at);
    const now = {x: (x0 + x1) / 2, y: (y0 + y1) / 2, apart: Math.hypot(x1 - x0, y1 - y0) || 1};
    if (grip && event.type === "touchmove") {
      map.pan(now.x - grip.x, now.y - grip.y);
      map.zoomAt([now.x, now.y], now.apart / grip.apart);
    }
    grip = now;
  }
  svg.addEventListener("touchstart", event => {
    grip = null;
    // A touch stays with the shape on which it began, even once a redraw has removed that.
    for (const {target} of event.changedTouches) target.addEventListener("touchmove", followFingers, {passive: false});
    followFingers(event);
  }, {passive: false});

  const keys = {
    ArrowLeft: () => map.pan(KEY_STEP, 0),
    ArrowRight: () => map.pan(-KEY_STEP, 0),
    ArrowUp: () => map.pan(0, KEY_STEP),
    ArrowDown: () => map.pan(0, -KEY_STEP),
    "+": () => map.zoomAt(map.middle, 2),
    "=": () => map.zoomAt(map.middle, 2),
    "-": () => map.zoomAt(map.middle, 0.5),
    "0": showWholeMap,
    Escape: () => want("site", null),
  };
  svg.addEventListener("keydown", event => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
}

