"use strict";
// A plan for each model. Its marks are the rows of the tables that have a location.
for (const figure of document.querySelectorAll(".plan")) {
  const part = (selector) => figure.querySelector(selector);
  const [canvas, choice, tip, strip] = ["canvas", ".choice", ".tip", ".strip"].map(part);
  const data = JSON.parse(figure.dataset.plan);
  const model = figure.parentElement;
  const number = (value) => value.toLocaleString("en");
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  figure.hidden = false;

  // Points come in centimetres, each as its difference from the last.
  function summed(numbers, last) {
    const points = [];
    for (let at = 0; at < numbers.length; at += last.length) {
      points.push(last.map((_, axis) => (last[axis] += numbers[at + axis]) / 100));
    }
    return points;
  }
  const bounds = (points) =>
    points.reduce(
      (box, [x, y]) => [Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y)],
      [Infinity, Infinity, -Infinity, -Infinity],
    );
  const lastCorner = [0, 0];
  const outline = data.outline.map((numbers) => summed(numbers, lastCorner)).map((points) => ({ points, box: bounds(points) }));

  // Distances are in metres. Stations are in feet if the model is, and `unit` is the size of their unit in metres.
  const unit = data.foot ?? 1;
  // Each stretch of an alignment counts its stations from one equation.
  const alignments = data.alignments.map(({ name, points, equations }) => {
    points = summed(points, [0, 0, 0]);
    const [start, end] = [points[0][2], points.at(-1)[2]];
    const stretches = (equations.length ? equations : [[0, 0, 1]]).map(([distance, station, sense], at, all) => ({
      from: at ? distance : start,
      to: Math.min(all[at + 1]?.[0] ?? end, end),
      station: (own) => (station + (own - distance) * sense) / unit,
      distance: (own) => distance + (own * unit - station) * sense,
    }));
    return { name, points, stretches };
  });
  function station(along) {
    const whole = Math.round(Math.abs(along));
    const digits = data.foot ? 2 : 3;
    return `${along < 0 && whole ? "-" : ""}${Math.floor(whole / 10 ** digits)}+${String(whole % 10 ** digits).padStart(digits, "0")}`;
  }
  const lengthInWords = (length) => (data.foot ? `${number(length)} ft` : length >= 1000 ? `${number(length / 1000)} km` : `${number(length)} m`);

  const marks = [...model.querySelectorAll(".where")].map((button) => {
    const [left, bottom, width, depth, track, along] = button.dataset.at.split(" ").map(Number);
    const corners = [[left, bottom], [left + width, bottom + depth]];
    return { button, corners, track, along, at: [left + width / 2, bottom + depth / 2], isWaived: !!button.closest(".waived") };
  });
  let shown = marks;
  let chosen;

  // The view is the point in the middle, and the pixels to a metre.
  const view = { x: 0, y: 0, scale: 1 };
  let [width, height] = [1, 1];
  const onScreen = ([x, y]) => [(x - view.x) * view.scale + width / 2, (view.y - y) * view.scale + height / 2];
  const isInView = ([x, y], margin = 0) => x > -margin && y > -margin && x < width + margin && y < height + margin;
  const roundUp = (least) => [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(least))).find((own) => own >= least);

  function frame(points) {
    if (!points.length) return;
    const [left, bottom, right, top] = bounds(points);
    [width, height] = [canvas.clientWidth, canvas.clientHeight];
    const scale = Math.min(width / ((right - left) * 1.15 + 8), height / ((top - bottom) * 1.2 + 8));
    Object.assign(view, { x: (left + right) / 2, y: (bottom + top) / 2, scale });
    redraw();
  }
  const cornersOf = (some) => some.flatMap((mark) => mark.corners);
  const frameAll = () => frame([...cornersOf(marks), ...outline.flatMap(({ box }) => [box.slice(0, 2), box.slice(2)])]);

  function trace(pen, points) {
    points.forEach((point, at) => pen[at ? "lineTo" : "moveTo"](...onScreen(point)));
  }

  function drawOutline(pen) {
    Object.assign(pen, { fillStyle: "#56617314", strokeStyle: "#56617359", lineWidth: 0.7 });
    for (const { points, box } of outline) {
      const [[left, bottom], [right, top]] = [box.slice(0, 2), box.slice(2)].map(onScreen);
      if (right < 0 || bottom < 0 || left > width || top > height) continue;
      if (right - left < 2 && bottom - top < 2) {
        pen.fillRect(left - 1, top - 1, 3, 3);
        continue;
      }
      pen.beginPath();
      trace(pen, points);
      pen.closePath();
      pen.fill();
      pen.stroke();
    }
  }

  function drawAlignments(pen) {
    Object.assign(pen, { strokeStyle: "#1456b8", fillStyle: "#1456b8", lineWidth: 1.5 });
    const [step, labelled] = [Math.max(5, roundUp(110 / view.scale / unit)), []];
    const label = (text, x, y) => {
      const box = [x, y, pen.measureText(text).width];
      if (labelled.some(([left, top, wide]) => x < left + wide + 6 && left < x + box[2] + 6 && Math.abs(y - top) < 14)) return;
      labelled.push(box);
      pen.fillText(text, x, y);
    };
    for (const { name, points, stretches } of alignments) {
      pen.beginPath();
      trace(pen, points);
      let isNamed = alignments.length > 12;
      for (let at = 1, own = 0; at < points.length; at++) {
        const [a, b] = [points[at - 1], points[at]];
        const [from, to] = [a, b].map(onScreen);
        const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
        while (stretches[own].to < a[2] && own + 1 < stretches.length) own++;
        if (b[2] <= a[2] || !isInView(from, length)) continue;
        for (let next = own; next < stretches.length && stretches[next].from < b[2]; next++) {
          const stretch = stretches[next];
          const ends = [Math.max(a[2], stretch.from), Math.min(b[2], stretch.to)].map(stretch.station).sort((p, q) => p - q);
          for (let count = Math.ceil(ends[0] / step), left = 1e4; count * step <= ends[1] && left--; count++) {
            const share = (stretch.distance(count * step) - a[2]) / (b[2] - a[2]);
            const [x, y] = [0, 1].map((axis) => from[axis] + (to[axis] - from[axis]) * share);
            if (!isInView([x, y])) continue;
            const [dx, dy] = [(from[1] - to[1]) / length, (to[0] - from[0]) / length];
            pen.moveTo(x - 6 * dx, y - 6 * dy);
            pen.lineTo(x + 6 * dx, y + 6 * dy);
            const side = dx < 0 ? -1 : 1;
            label(isNamed ? station(count * step) : `${station(count * step)}  ${name}`, x + side * 11 * dx, y + side * 15 * dy + 4);
            isNamed = true;
          }
        }
      }
      pen.stroke();
    }
  }

  function drawMarks(pen) {
    const taken = new Set();
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: 1 });
    for (const mark of shown) {
      const [x, y] = onScreen(mark.at);
      const spot = `${Math.round(x / 2)} ${Math.round(y / 2)} ${mark.isWaived}`;
      if (!isInView([x, y], 6) || taken.has(spot)) continue;
      taken.add(spot);
      pen.fillStyle = mark.isWaived ? "#8b95a5" : "#d92d20";
      pen.beginPath();
      pen.arc(x, y, 4.5, 0, 7);
      pen.stroke();
      pen.fill();
    }
    if (!chosen) return;
    const [[left, bottom], [right, top]] = chosen.corners.map(onScreen);
    Object.assign(pen, { strokeStyle: "#1c2430", lineWidth: 2 });
    pen.strokeRect(left - 7, top - 7, right - left + 14, bottom - top + 14);
  }

  function drawKey(pen) {
    const length = roundUp(70 / view.scale / unit);
    Object.assign(pen, { fillStyle: "#1c2430", strokeStyle: "#1c2430", lineWidth: 1.5 });
    pen.fillRect(14, height - 14, length * unit * view.scale, 2);
    pen.fillText(lengthInWords(length), 14, height - 20);
    if (!data.north) return;
    const [x, y, [east, north]] = [width - 34, 38, data.north];
    pen.beginPath();
    [[12, 0], [-10, 5], [-5, 0], [-10, -5]].forEach(([ahead, aside]) => pen.lineTo(x + east * ahead + north * aside, y - north * ahead + east * aside));
    pen.fill();
    pen.fillText("N", x + east * 22 - 4, y - north * 22 + 4);
  }

  function draw() {
    isDue = false;
    [width, height] = [canvas.clientWidth, canvas.clientHeight];
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: "12px system-ui, sans-serif", lineJoin: "round" });
    [drawOutline, drawAlignments, drawMarks, drawKey].forEach((layer) => layer(pen));
  }
  let isDue = false;
  function redraw() {
    if (!isDue) requestAnimationFrame(draw);
    isDue = true;
  }

  // The strip counts the marks of one alignment, by kilometre or by what suits its length.
  const tracks = strip.querySelector("select");
  function fillStrip() {
    const track = Number(tracks.value);
    const own = shown.filter((mark) => mark.track === track);
    strip.hidden = !own.length;
    if (strip.hidden) return;
    const ends = alignments[track].stretches.flatMap((stretch) => [stretch.from, stretch.to].map(stretch.station));
    const [low, , high] = bounds([...ends, ...own.map((mark) => mark.along)].map((along) => [along, 0]));
    const size = high - low < 3000 ? 100 : Math.max(1000, roundUp((high - low) / 150));
    const first = Math.floor(low / size);
    const bins = Array.from({ length: Math.floor(high / size) - first + 1 }, () => []);
    own.forEach((mark) => bins[Math.floor(mark.along / size) - first].push(mark));
    const [most, stride] = [Math.max(...bins.map((bin) => bin.length)), roundUp(Math.max(1, (bins.length * 80) / canvas.clientWidth))];
    strip.querySelector("span").textContent = `Failures in each ${size === 1000 && !data.foot ? "kilometre" : lengthInWords(size)}, up to ${number(most)}, along`;
    strip.querySelector(".bars").replaceChildren(
      ...bins.map((bin, at) => {
        const start = station((first + at) * size);
        const bar = make("button", { title: `From ${data.foot ? "station" : "km"} ${start}: ${number(bin.length)}`, disabled: !bin.length, onclick: () => frame(cornersOf(bin)) });
        bar.style.setProperty("--share", `${bin.length && Math.max(5, (100 * bin.length) / most)}%`);
        if ((first + at) % stride === 0 && at < bins.length - stride / 2) bar.append(make("span", { textContent: start }));
        return bar;
      }),
    );
  }
  tracks.onchange = fillStrip;

  // What can be chosen: everything, a specification or a cause.
  const scopes = [model];
  choice.append(new Option("All failures", 0));
  for (const scope of model.querySelectorAll(".spec, .cause")) {
    if (!scope.querySelector(".where")) continue;
    const isCause = scope.matches(".cause");
    const value = scopes.push(scope) - 1;
    choice.append(new Option((isCause ? "\u2003– " : "") + scope.querySelector(isCause ? "b" : ".name").textContent.slice(0, 140), value));
    const show = make("button", { className: "show", textContent: "Show on the plan" });
    show.onclick = () => {
      choose(value);
      canvas.scrollIntoView({ block: "center" });
    };
    scope.querySelector(isCause ? ".scroll" : ".body > .own")[isCause ? "before" : "after"](show);
  }
  function choose(value) {
    const scope = scopes[(choice.value = value)];
    shown = marks.filter((mark) => scope.contains(mark.button));
    chosen = undefined;
    const causes = scope.matches(".cause") ? [scope] : [...scope.querySelectorAll(".cause")];
    const all = causes.reduce((sum, cause) => sum + Number(cause.dataset.count), 0);
    const listed = scope.querySelectorAll("tr.item").length;
    part(".drawn").textContent = [
      shown.length === all ? `${all === 1 ? "The failure is" : `All ${number(all)} failures are`} drawn.` : `${number(shown.length)} of ${number(all)} failures are drawn.`,
      listed < all ? "Only the listed failures are; --max-failures lists more." : "",
      shown.length < listed ? `${number(listed - shown.length)} of those listed have no location.` : "",
    ].join(" ");
    const counts = alignments.map(() => 0);
    shown.forEach((mark) => counts[mark.track] >= 0 && counts[mark.track]++);
    const used = [...counts.keys()].filter((track) => counts[track]).sort((a, b) => counts[b] - counts[a]);
    tracks.replaceChildren(...used.map((track) => new Option(`${alignments[track].name} (${number(counts[track])})`, track)));
    fillStrip();
    if (Number(value)) frame(cornersOf(shown));
    else frameAll();
  }
  choice.onchange = () => choose(choice.value);

  function zoom(factor, [x, y] = [width / 2, height / 2]) {
    const scale = Math.min(500, Math.max(1e-5, view.scale * factor));
    const change = 1 / view.scale - 1 / scale;
    Object.assign(view, { x: view.x + (x - width / 2) * change, y: view.y - (y - height / 2) * change, scale });
    redraw();
  }
  function move(x, y) {
    Object.assign(view, { x: view.x - x / view.scale, y: view.y + y / view.scale });
    redraw();
  }
  function markAt({ offsetX, offsetY }) {
    let [nearest, least] = [undefined, 10];
    for (const mark of shown) {
      const [x, y] = onScreen(mark.at);
      const distance = Math.hypot(x - offsetX, y - offsetY);
      if (distance < least) [nearest, least] = [mark, distance];
    }
    return nearest;
  }
  function select(mark) {
    model.querySelector("tr.chosen")?.classList.remove("chosen");
    mark.button.closest("tr").classList.add("chosen");
    chosen = mark;
    redraw();
  }
  function goToRow(mark) {
    select(mark);
    for (let item = mark.button.closest(".item"); item; item = item.parentElement.closest(".item")) {
      Object.assign(item, { hidden: false, open: true });
    }
    mark.button.scrollIntoView({ block: "center" });
    mark.button.focus({ preventScroll: true });
  }

  let drag;
  canvas.onpointerdown = (event) => {
    drag = { x: event.clientX, y: event.clientY, moved: 0 };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    const mark = drag ? undefined : markAt(event);
    tip.hidden = !mark;
    canvas.style.cursor = mark ? "pointer" : "";
    if (mark) {
      const cells = mark.button.closest("tr").cells;
      tip.textContent = `${cells[0].textContent} ${cells[1].textContent}\n${mark.button.title}\n${mark.button.closest(".spec").querySelector(".name").textContent}`;
    }
    if (!drag) return;
    const [x, y] = [event.clientX - drag.x, event.clientY - drag.y];
    drag = { x: event.clientX, y: event.clientY, moved: drag.moved + Math.hypot(x, y) };
    move(x, y);
  };
  canvas.onpointerup = (event) => {
    const mark = drag?.moved < 4 && markAt(event);
    drag = undefined;
    if (mark) goToRow(mark);
  };
  canvas.onpointercancel = canvas.onpointerleave = () => ([drag, tip.hidden] = [undefined, true]);
  canvas.onwheel = (event) => {
    event.preventDefault();
    zoom(2 ** (-Math.sign(event.deltaY) / 2), [event.offsetX, event.offsetY]);
  };
  canvas.onkeydown = (event) => {
    const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
    const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
    if (event.ctrlKey || event.metaKey || !(step || factor)) return;
    event.preventDefault();
    if (step) move(...step);
    else zoom(factor);
  };
  part(".in").onclick = () => zoom(2);
  part(".out").onclick = () => zoom(0.5);
  part(".fit").onclick = () => frame(cornersOf(shown));
  part(".all").onclick = frameAll;
  model.addEventListener("click", ({ target }) => {
    const mark = target.matches(".where") && marks.find((own) => own.button === target);
    if (!mark) return;
    if (!shown.includes(mark)) choose(0);
    select(mark);
    frame([...mark.corners, ...[-15, 15].map((margin) => mark.at.map((own) => own + margin))]);
    canvas.scrollIntoView({ block: "center" });
  });
  new ResizeObserver(redraw).observe(canvas);
  choose(0);
}
