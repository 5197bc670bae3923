"use strict";
// The map and the rankings. page.py says how the data are packed.

const byId = (id) => document.getElementById(id);

/** An element whose children that are strings stay text. */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

async function unpack() {
  const data = JSON.parse(byId("data").textContent);
  const text = atob(data.arrays), packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());

  function array([start, count], Type = Int32Array) {
    const size = Type.BYTES_PER_ELEMENT, own = new Uint8Array(count * size);
    for (let rank = 0; rank < size; rank++)
      for (let i = 0; i < count; i++) own[i * size + rank] = bytes[start + rank * count + i];
    return new Type(own.buffer);
  }
  function sums(where) {
    const values = array(where);
    for (let i = 0, sum = 0; i < values.length; i++)
      values[i] = sum += (values[i] >> 1) ^ -(values[i] & 1);
    return values;
  }
  for (const name of ["x", "y", "start", "edges", "item"]) data[name] = sums(data[name]);
  for (const layer of data.layers) layer.lines = sums(layer.items);
  for (const column of data.columns) column.values = array(column.values, Float64Array);
  for (const ranking of data.rankings) ranking.items = array(ranking.items);
  data.titles = JSON.parse(new TextDecoder().decode(array(data.titles, Uint8Array)));
  return data;
}

function figure({ values, form }, item) {
  const value = values[item];
  if (Number.isNaN(value)) return "–";
  if (!Number.isFinite(value)) return "disconnects";
  if (form === "count") return value.toLocaleString("en");
  if (form === "number") return String(Number(value.toPrecision(5)));
  const size = 100 * Math.abs(value);
  if (size < 0.001) return size > 1e-9 ? "< 0.001%" : "0%";
  const sign = value < 0 ? "−" : form === "change" ? "+" : "";
  return `${sign}${size.toLocaleString("en", { maximumSignificantDigits: size < 1 ? 2 : 3 })}%`;
}

class Atlas {
  constructor(data, onPick) {
    Object.assign(this, data, { canvas: byId("map"), chosen: [], slowness: 0 });
    this.all = Int32Array.from({ length: data.streets }, (_, line) => line);
    this.listen(onPick);
    this.fit(this.all);
    new ResizeObserver(() => this.resize()).observe(byId("frame"));
    matchMedia("print").addEventListener("change", () => this.resize());
  }

  lineOf(mark) {
    return mark < this.edges.length ? this.edges[mark] : this.streets + mark - this.edges.length;
  }

  /** Where some lines are: the middle, the width and the height. */
  extent(lines) {
    let left = Infinity, right = -Infinity, low = Infinity, high = -Infinity;
    for (const line of lines)
      for (let i = this.start[line]; i < this.start[line + 1]; i++) {
        if (this.x[i] < 0) continue;
        left = Math.min(left, this.x[i]), right = Math.max(right, this.x[i]);
        low = Math.min(low, this.y[i]), high = Math.max(high, this.y[i]);
      }
    return [(left + right) / 2, (low + high) / 2, right - left, high - low];
  }

  /** Show some lines, and of a few also their neighbourhood. */
  fit(lines) {
    this.width = byId("frame").clientWidth, this.height = byId("frame").clientHeight;
    const [x, y, across, up] = this.extent(lines);
    let span = Math.max(across / this.width, up / this.height);
    if (lines === this.all) this.widest = span = 1.06 * span || 1;
    else span = Math.max(1.6 * span, this.widest * Math.min(0.7, 14 / Math.sqrt(this.streets)));
    this.view = { x, y, span }; // the middle, and the steps in a pixel
    this.fitted = lines;
    this.draw();
  }

  resize() {
    const { clientWidth: width, clientHeight: height } = byId("frame");
    if (width === this.width && height === this.height) return;
    if (this.fitted) return this.fit(this.fitted);
    Object.assign(this, { width, height }).draw();
  }

  choose(item, zoom) {
    this.chosen = [];
    this.item.forEach((own, mark) => own === item && this.chosen.push(this.lineOf(mark)));
    if (zoom && this.chosen.length) this.fit(this.chosen);
    else this.draw();
  }

  /** Zoom about a pixel, and move. A slow map is stretched until the hand rests. */
  move(factor, left, top, right = 0, down = 0) {
    const { x, y, span } = this.view, next = Math.min(Math.max(span / factor, 0.05), 4 * this.widest);
    this.view = {
      x: x + (left - this.width / 2) * (span - next) - right * next,
      y: y - (top - this.height / 2) * (span - next) + down * next,
      span: next,
    };
    this.fitted = null;
    const { view, drawn } = this, scale = drawn.span / next;
    const shiftX = (drawn.x - view.x) / next + ((1 - scale) * this.width) / 2;
    const shiftY = (view.y - drawn.y) / next + ((1 - scale) * this.height) / 2;
    this.canvas.style.transform = `translate(${shiftX}px, ${shiftY}px) scale(${scale})`;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.draw(), this.slowness > 15 ? 150 : 0);
  }

  draw() {
    const began = performance.now(), ratio = Math.max(devicePixelRatio, matchMedia("print").matches ? 2 : 1);
    this.canvas.width = this.width * ratio, this.canvas.height = this.height * ratio;
    this.canvas.style.transform = "";
    const pen = this.canvas.getContext("2d");
    pen.scale(ratio, ratio);
    pen.lineJoin = "round";
    // Lines get thinner where there are many to a pixel.
    const room = (Math.min(this.width, this.height) * this.widest) / this.view.span / Math.sqrt(this.streets);
    const thin = Math.min(1, 0.35 + room / 16);
    this.paint(pen, this.all, { colour: "#b9b9b9", width: Math.min(1, 0.3 + room / 8) });
    const chosen = () => this.paint(pen, this.chosen, { colour: "#ffe100", width: 15 });
    chosen();
    for (const layer of this.layers)
      this.paint(pen, layer.lines, { ...layer, width: layer.width * (layer.width < 4 ? thin : 1) });
    this.drawn = this.view, this.slowness = performance.now() - began;
    this.showScale();
  }

  /** Short paths are much quicker to stroke than one long one. */
  paint(pen, lines, { colour, width, is_dashed }) {
    const { x, y, start, width: across, height: up } = this, scale = 1 / this.view.span;
    const left = across / 2 - this.view.x * scale, top = up / 2 + this.view.y * scale;
    const areas = new Path2D();
    pen.strokeStyle = pen.fillStyle = colour, pen.lineWidth = width;
    pen.lineCap = is_dashed || width <= 1 ? "butt" : "round";
    pen.setLineDash(is_dashed ? [5, 3] : []);
    pen.beginPath();
    let count = 0;
    for (const line of lines) {
      const first = start[line], last = start[line + 1] - 1, path = line < this.firstRing ? pen : areas;
      let sides = 15; // of the frame, beyond which all points lie
      for (let i = first; i <= last && sides; i++) {
        const u = left + x[i] * scale, v = top - y[i] * scale;
        sides &= (u < -20) | ((u > across + 20) << 1) | ((v < -20) << 2) | ((v > up + 20) << 3);
      }
      if (sides) continue;
      let atU = left + x[first] * scale, atV = top - y[first] * scale;
      if (first === last) {
        const dot = new Path2D();
        dot.arc(atU, atV, 0.9 * width + 0.5, 0, 7);
        pen.fill(dot);
        continue;
      }
      path.moveTo(atU, atV);
      for (let i = first + 1; i <= last; i++) {
        const u = left + x[i] * scale, v = top - y[i] * scale;
        if (x[i] < 0) continue;
        if (x[i - 1] < 0) path.moveTo(u, v);
        else if (i === last || Math.abs(u - atU) + Math.abs(v - atV) > 2) path.lineTo(u, v);
        else continue;
        atU = u, atV = v;
      }
      if (++count % 200 === 0) pen.stroke(), pen.beginPath();
    }
    pen.stroke();
    pen.globalAlpha = 0.22, pen.fill(areas), pen.globalAlpha = 1;
    pen.lineWidth = width / 3, pen.stroke(areas);
  }

  showScale() {
    if (!this.unit) return;
    const most = 130 * this.view.span * this.step, power = 10 ** Math.floor(Math.log10(most));
    const length = power * [5, 2, 1].find((digit) => digit * power <= most);
    const [number, unit] = this.unit === "m" && length >= 1000 ? [length / 1000, "km"] : [length, this.unit];
    byId("scale").textContent = `${Number(number.toPrecision(1))} ${unit}`;
    byId("scale").style.width = `${length / this.step / this.view.span}px`;
  }

  /** The item nearest to a pixel, or else that of the area around it, or −1. */
  pick(left, top) {
    const { x, y, start, view } = this;
    const u = view.x + (left - this.width / 2) * view.span, v = view.y - (top - this.height / 2) * view.span;
    let found = -1, nearest = 14 * view.span;
    const around = new Set();
    this.item.forEach((item, mark) => {
      const line = this.lineOf(mark);
      for (let i = start[line]; i < start[line + 1]; i++) {
        const j = Math.min(i + 1, start[line + 1] - 1), dx = x[j] - x[i], dy = y[j] - y[i];
        if (x[i] < 0 || x[j] < 0) continue;
        const along = Math.min(1, Math.max(0, ((u - x[i]) * dx + (v - y[i]) * dy) / (dx * dx + dy * dy) || 0));
        const distance = Math.sqrt((x[i] + along * dx - u) ** 2 + (y[i] + along * dy - v) ** 2);
        if (distance < nearest) found = item, nearest = distance;
        const crosses = line >= this.firstRing && y[i] > v !== y[j] > v && x[i] + ((v - y[i]) * dx) / dy > u;
        if (crosses && !around.delete(item)) around.add(item);
      }
    });
    return found < 0 ? ([...around][0] ?? -1) : found;
  }

  listen(onPick) {
    const pointers = new Map(), canvas = this.canvas;
    const place = (event) => {
      const box = byId("frame").getBoundingClientRect();
      return [event.clientX - box.left - 1, event.clientY - box.top - 1];
    };
    let travel = 0;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      travel = pointers.size ? Infinity : 0;
      pointers.set(event.pointerId, place(event));
    };
    canvas.onpointermove = (event) => {
      const from = pointers.get(event.pointerId), to = place(event);
      if (!from) return;
      const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
      const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
      pointers.set(event.pointerId, to);
      travel += apart(from, to);
      if (other) this.move(apart(to, other) / apart(from, other) || 1, ...other);
      else this.move(1, 0, 0, to[0] - from[0], to[1] - from[1]);
    };
    canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
    canvas.onpointerup = (event) => {
      pointers.delete(event.pointerId);
      if (travel < 5) onPick(this.pick(...place(event)));
    };
    canvas.onwheel = (event) => {
      event.preventDefault();
      this.move(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), ...place(event));
    };
    byId("in").onclick = () => this.move(2, this.width / 2, this.height / 2);
    byId("out").onclick = () => this.move(0.5, this.width / 2, this.height / 2);
    byId("all").onclick = () => this.fit(this.all);
  }
}

function showLegend(styles) {
  const rows = new Map();
  for (const { heading, label, colour, width, is_dashed } of styles) {
    if (!rows.has(heading)) rows.set(heading, element("div", element("strong", heading)));
    const sample = element("span");
    sample.style.borderTop = `${Math.max(2, width)}px ${is_dashed ? "dashed" : "solid"} ${colour}`;
    rows.get(heading).append(element("span", sample, label));
  }
  byId("legend").append(...rows.values());
}

/** Ten rows, and a button for more. */
function table(data, { heading, items, columns, if_empty }, onPick) {
  if (!items.length) return element("div", element("h2", heading), element("p", if_empty));
  const shown = columns.map((at) => data.columns[at]), body = element("tbody");
  const head = element("tr", ...["name", ...shown.map((c) => c.label)].map((text) => element("th", text)));
  const more = element("button");
  more.onclick = () => {
    const count = body.rows.length;
    for (const item of items.slice(count, count + (count ? 50 : 10))) {
      const cells = [data.titles[item], ...shown.map((column) => figure(column, item))];
      const row = body.appendChild(element("tr", ...cells.map((text) => element("td", text))));
      row.tabIndex = 0;
      row.onclick = () => onPick(item, row);
      row.onkeydown = (event) => event.key === "Enter" && row.click();
    }
    more.textContent = `Show more of ${items.length.toLocaleString("en")}`;
    if (body.rows.length === items.length) more.remove();
  };
  const whole = element("div", element("h2", heading), element("table", element("thead", head), body), more);
  more.onclick();
  return whole;
}

let atlas;
unpack().then((data) => {
  function pick(item, row) {
    document.querySelector(".chosen")?.classList.remove("chosen");
    row?.classList.add("chosen");
    atlas.choose(item, Boolean(row));
    byId("card").hidden = item < 0;
    if (item < 0) return;
    const known = data.columns.filter((column) => !Number.isNaN(column.values[item]));
    const figures = known.map((column) => element("div", `${column.label}: ${figure(column, item)}`));
    byId("card").replaceChildren(element("strong", data.titles[item]), ...figures);
    if (row) byId("frame").scrollIntoView({ block: "nearest" });
  }

  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  let searchable;
  function list() {
    const wanted = plain(byId("search").value.trim());
    let rankings = data.rankings;
    if (wanted) {
      searchable ??= data.titles.map(plain);
      const ranked = new Set([...rankings.flatMap((r) => [...r.items]), ...searchable.keys()]);
      const items = [...ranked].filter((item) => searchable[item].includes(wanted));
      const columns = [...new Set(rankings.flatMap((r) => r.columns))];
      rankings = [{ heading: "Matches", items, columns, if_empty: "No name holds that text." }];
    }
    byId("rankings").replaceChildren(...rankings.map((ranking) => table(data, ranking, pick)));
  }
  byId("search").oninput = list;
  list();
  showLegend(data.legend);
  atlas = new Atlas(data, pick);
});
