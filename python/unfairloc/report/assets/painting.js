// The marks of the map. Shape says all that colour says.
"use strict";

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const star = Array.from({ length: 10 }, (_, at) => {
  const reach = at % 2 ? 0.7 : 1.6;
  return [reach * Math.sin((at * Math.PI) / 5), -reach * Math.cos((at * Math.PI) / 5)];
});
const cross = [[0, -0.35], [0.6, -0.95], [0.95, -0.6], [0.35, 0], [0.95, 0.6], [0.6, 0.95]];
const SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const SHAPES = {
  square: [[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
  triangle: [[0, -1.35], [1.25, 0.85], [-1.25, 0.85]],
  diamond: [[0, -1.1], [1.1, 0], [0, 1.1], [-1.1, 0]],
  cross: [...cross, ...cross.map(([x, y]) => [-x, -y])],
  bar: [[-1.3, -0.4], [1.3, -0.4], [1.3, 0.4], [-1.3, 0.4]],
  star,
};

// By the role in the site table, or the owner or share of a dot; drawn in this order. Stores of today are hollow.
const MARKS = {
  dot0: { label: "Unserved", shape: "diamond", fill: colour("nobody") },
  dot2: { label: "Rival's customers", shape: "triangle", fill: colour("follower-tint") },
  dot1: { label: "Your customers", fill: colour("leader-tint") },
  ...Object.fromEntries([0, 1, 2, 3, 4].map((band) => [`share${band}`, { fill: colour(`share${band}`) }])),
  unused: { label: "Unused sites", fill: "#fff", edge: "#4a5360", size: 0.55 },
  existing: { label: "Rival's stores today", shape: "triangle", fill: "#fff", edge: "#b87a00", size: 0.8, line: 1.8 },
  kept: { label: "Your stores, kept", shape: "square", fill: "#fff", edge: colour("leader"), size: 0.8, line: 1.8 },
  "kept-protected": { label: "Kept and protected", shape: "star", fill: "#fff", edge: colour("leader"), line: 1.8 },
  opened: { label: "Rival's sites", asNew: "Rival's new stores", shape: "triangle", fill: colour("follower"), edge: "#3d2a00" },
  standing: { label: "Your sites", asNew: "Your new stores", shape: "square", fill: colour("leader"), edge: "#001e30" },
  protected: { label: "Protected", asNew: "New and protected", shape: "star", fill: colour("leader"), edge: "#001e30" },
  risk: { label: "At risk", fill: "#b3261e22", edge: colour("bad"), size: 2, line: 1.8 },
  shut: { label: "To shut", shape: "bar", fill: colour("ink"), edge: "#fff" },
  closed: { label: "Closed by the rival", shape: "cross", fill: colour("bad"), edge: "#fff" },
};

// Sizes a canvas in the page's pixels, sharp on any screen, and clears it.
function surface(canvas, width, height) {
  const ratio = Math.min(2, window.devicePixelRatio || 1);
  canvas.width = width * ratio;
  canvas.height = height * ratio;
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  pen.lineJoin = "round";
  return pen;
}

// Draws one kind of mark at each of the spots, which have px, py and radius.
function paint(pen, mark, spots) {
  pen.globalAlpha = mark.edge ? 1 : 0.85;
  pen.fillStyle = mark.fill;
  pen.strokeStyle = mark.edge;
  for (const { px, py, radius } of spots) {
    const r = radius * (mark.size ?? 1);
    if (r < 1.5 && !mark.edge) {
      pen.fillRect(px - r, py - r, 2 * r, 2 * r); // too small for a shape, and far quicker
      continue;
    }
    pen.beginPath();
    if (mark.shape) SHAPES[mark.shape].forEach(([x, y]) => pen.lineTo(px + r * x, py + r * y));
    else pen.arc(px, py, r, 0, 2 * Math.PI);
    pen.closePath();
    pen.fill();
    pen.lineWidth = Math.min(1.3, radius / 4.5) * (mark.line ?? 1);
    if (mark.edge) pen.stroke();
  }
  pen.globalAlpha = 1;
}

// Lines from customers to the sites that serve them.
function paintLinks(pen, dots, strokeStyle) {
  pen.beginPath();
  for (const dot of dots.filter(({ site }) => site)) {
    pen.moveTo(dot.site.px, dot.site.py);
    pen.lineTo(dot.px, dot.py);
  }
  Object.assign(pen, { strokeStyle, lineWidth: 0.8 }).stroke();
}

function paintRing(pen, site) {
  pen.beginPath();
  pen.arc(site.px, site.py, site.radius + 6, 0, 2 * Math.PI);
  Object.assign(pen, { strokeStyle: colour("ink"), lineWidth: 2 }).stroke();
}

// Names the sites in turn, each on the first side where it covers no site and no other name, and
// returns those named. A site of `always` that has no such side takes the nearest place that is free
// of names, with a line to it.
function paintNames(pen, sites, frame, most, always) {
  const marks = sites.map(({ px, py, radius }) => L.bounds([px - radius, py - radius], [px + radius, py + radius]));
  const [boxes, named] = [[], []];
  const free = (others) => (box) => frame.contains(box) && !others.some((other) => other.overlaps(box));
  Object.assign(pen, { textAlign: "center", textBaseline: "middle", fillStyle: colour("ink") });
  for (const site of sites.slice(0, 400)) {
    const needed = always.has(site);
    if (!needed && named.length >= most) break;
    pen.font = `${needed ? "600 " : ""}12px ${getComputedStyle(document.body).fontFamily}`;
    const name = site.name.length > 28 ? `${site.name.slice(0, 27)}\u2026` : site.name;
    const half = L.point(pen.measureText(name).width / 2 + 2, 8);
    const places = (needed ? [3, 18, 36, 54, 72, 90] : [3]).flatMap((gap) =>
      SIDES.slice(0, needed ? 8 : 4).map(([x, y]) => {
        const away = half.add([site.radius + gap, site.radius + gap]);
        const centre = L.point(site.px + x * away.x, site.py + y * away.y);
        return L.bounds(centre.subtract(half), centre.add(half));
      }),
    );
    const clear = places.slice(0, 24).find(free([...marks, ...boxes]));
    const box = clear ?? (needed && (places.find(free(boxes)) ?? places[0]));
    if (!box) continue;
    boxes.push(box);
    named.push(site);
    const { x, y } = box.getCenter();
    if (places.indexOf(box) >= 4) {
      const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
      const end = { px: clamp(site.px, box.min.x, box.max.x), py: clamp(site.py, box.min.y, box.max.y) };
      paintLinks(pen, [{ ...end, site }], colour("ink"));
    }
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3.5 }).strokeText(name, x, y);
    pen.fillText(name, x, y);
  }
  return named;
}
