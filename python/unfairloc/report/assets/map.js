// The map: Leaflet moves it, and one canvas holds every mark. Names only ever become text.
"use strict";

const IN_USE = ["standing", "protected", "shut", "closed", "opened", "kept", "kept-protected", "existing"];
const MOST_NAMES = 60;
const data = JSON.parse(document.getElementById("points").textContent);
const records = (columns) =>
  columns.x.map((_, at) => Object.fromEntries(Object.keys(columns).map((key) => [key, columns[key][at]])));
const sites = records(data.sites).map((site) => ({ ...site, rows: [] }));
const dots = records(data.dots).map((dot) => ({ ...dot, site: sites[dot.server] }));
const layers = Object.fromEntries(Object.keys(MARKS).map((kind) => [kind, []]));
const split = data.bands.length > 0; // customers share their spending among the sites
const DOTS = split ? data.bands.map((_, band) => `share${band}`) : ["dot1", "dot2", "dot0"];
data.bands.forEach((words, band) => (MARKS[DOTS[band]].label = band ? words : `Your share: ${words}`));
for (const dot of dots) layers[split ? DOTS[dot.band] : `dot${dot.owner}`].push(dot);
for (const row of siteGrid.rows) {
  const site = sites[row.dataset.key];
  site.rows.push(row);
  site.name = row.cells[0].textContent;
  layers[row.cells[1].classList[1]].push(site);
}
layers.risk = data.atRisk.map((site) => sites[site]);
const added = new Set(data.added.map((site) => sites[site])); // the Leader's new stores
const everything = [...sites, ...dots];
const hidden = new Set();
let inView = { sites: [], dots: [] };
let chosen = null;
let labelled = [];

const place = (spot) => L.latLng(spot.y, spot.x);
const extent = (spots) => L.latLngBounds(spots.map(place));
const whole = extent(everything);
const map = L.map("map", {
  crs: data.geographic ? L.CRS.EPSG3857 : plane(whole),
  zoomSnap: 0.1,
  minZoom: 0,
  maxZoom: 19,
  scrollWheelZoom: false,
  attributionControl: false,
});
for (const spot of everything) spot.world = map.options.crs.latLngToPoint(place(spot), 0);
const canvas = document.createElement("canvas");
const overlay = L.svgOverlay(canvas, whole); // which takes any element
const tooltip = L.tooltip({ className: "details", direction: "auto", offset: [12, 0], opacity: 0.97 });

// Plain x and y, with the market 256 pixels wide at zoom 0.
function plane(bounds) {
  const width = Math.max(bounds.getEast() - bounds.getWest(), bounds.getNorth() - bounds.getSouth());
  const k = 256 / (width || 1);
  const transformation = L.transformation(k, -k * bounds.getWest(), -k, k * bounds.getNorth());
  return L.extend({}, L.CRS.Simple, { transformation });
}

function addScale() {
  const scale = L.control.scale({ imperial: data.geographic, maxWidth: 140 });
  if (!data.geographic) {
    scale._updateMetric = function (most) {
      const power = 10 ** Math.floor(Math.log10(most));
      const length = power * [5, 2, 1].find((step) => step * power <= most || step === 1);
      this._updateScale(this._mScale, number(length), length / most);
    };
  }
  scale.addTo(map);
}

// The canvas reaches past the frame, so that a drag shows no empty edge at once.
function redraw() {
  const bounds = map.getBounds().pad(0.3);
  const corner = map.project(bounds.getNorthWest());
  const size = map.project(bounds.getSouthEast()).subtract(corner);
  const view = map.getPixelBounds();
  const frame = L.bounds(view.min.subtract(corner), view.max.subtract(corner));
  const scale = 2 ** map.getZoom();
  for (const spot of everything) {
    spot.px = spot.world.x * scale - corner.x;
    spot.py = spot.world.y * scale - corner.y;
  }
  const within = ({ min, max }) => ({ px, py }) => px >= min.x && px <= max.x && py >= min.y && py <= max.y;
  const shown = (...kinds) => kinds.flatMap((kind) => (hidden.has(kind) ? [] : layers[kind]));
  const framed = (...kinds) => shown(...kinds).filter(within(frame));
  inView = {
    corner: frame.min,
    sites: [...new Set(framed(...IN_USE, "unused"))],
    dots: framed(...DOTS),
  };
  setRadii(map.getSize());
  const pen = surface(canvas, size.x, size.y);
  if (chosen) paintLinks(pen, dots.filter((dot) => dot.site === chosen), "#1c243066");
  else if (!split && inView.dots.length <= 500) paintLinks(pen, inView.dots, "#1c243020");
  for (const [kind, mark] of Object.entries(MARKS)) {
    paint(pen, mark, shown(kind).filter(within(L.bounds([0, 0], size))));
  }
  if (chosen) paintRing(pen, chosen);
  const worthNaming = inView.sites.length > 25 ? framed(...IN_USE) : inView.sites;
  const ours = inView.sites.filter((site) => added.has(site)).slice(0, MOST_NAMES);
  const always = [...inView.sites.filter((site) => site === chosen), ...ours];
  const named = [...new Set([...always, ...worthNaming])];
  const most = named.length > MOST_NAMES ? 20 : MOST_NAMES;
  labelled = hidden.has("names") ? [] : paintNames(pen, named, frame, most, new Set(always));
  overlay.setBounds(bounds).addTo(map);
}

// Marks grow as fewer are in view. A dot's area follows its demand.
function setRadii(size) {
  const room = (count) => Math.sqrt((size.x * size.y) / Math.max(1, count));
  const siteRadius = Math.min(9, Math.max(2.2, 0.7 * room(inView.sites.length) ** 0.5));
  const typical = Math.min(6, 0.4 * room(inView.dots.length) ** 0.7);
  const mean = inView.dots.reduce((sum, dot) => sum + dot.demand, 0) / inView.dots.length || 1;
  for (const site of sites) site.radius = siteRadius;
  for (const dot of dots) dot.radius = Math.max(0.6, typical * Math.min(2.5, Math.sqrt(dot.demand / mean)));
}

function spotAt(point) {
  const { x, y } = point.add(inView.corner);
  for (const spots of [inView.sites, inView.dots]) {
    let [best, least] = [null, Infinity];
    for (const spot of spots) {
      const distance = Math.hypot(spot.px - x, spot.py - y);
      if (distance < least && distance <= spot.radius + 4) [best, least] = [spot, distance];
    }
    if (best) return best;
  }
  return null;
}

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function number(value) {
  return value.toLocaleString("en", value >= 1e5 ? {} : { maximumSignificantDigits: 6 });
}

function details(spot) {
  const list = (facts) => element("dl", ...facts.flatMap(([a, b]) => [element("dt", a), element("dd", b)]));
  if (spot.rows) return element("div", element("b", spot.name), ...spot.rows.map((row) => list(siteGrid.facts(row))));
  const percent = (part) => part.toLocaleString("en", { style: "percent", maximumFractionDigits: 1 });
  const facts = split
    ? [["Your share", percent(spot.ours)], ["Rival's share", percent(spot.theirs)]]
    : [["Served by", ["nobody", "you", "the rival"][spot.owner]]];
  if (data.demandLabel) facts.push([data.demandLabel, number(spot.demand)]);
  if (spot.owner && split) facts.push(["Favourite store", spot.site.name]);
  else if (spot.owner) facts.push(["From", spot.site.name], ["Revenue", number(spot.revenue)]);
  const others = spot.members > 1 ? ` and ${number(spot.members - 1)} nearby` : "";
  return element("div", element("b", spot.name + others), list(facts));
}

function explain(spot) {
  map.getContainer().classList.toggle("pointing", Boolean(spot?.rows));
  if (spot) tooltip.setLatLng(place(spot)).setContent(details(spot)).addTo(map);
  else tooltip.remove();
}

function frameAround(spots) {
  map.fitBounds(extent(spots), { padding: [36, 36], maxZoom: 16, animate: false });
}

// Shows sites with their customers. A lone site is shown among its neighbours.
function visit(members, site) {
  const away = ({ world }) => world.distanceTo(members[0].world);
  const nearest = members.length > 1 ? [] : [...sites].sort((a, b) => away(a) - away(b)).slice(0, 5);
  const own = new Set(members);
  chosen = site;
  frameAround([...members, ...nearest, ...dots.filter((dot) => own.has(dot.site))]);
  redraw();
  explain(site);
}

function addSwitch(kind, label, mark) {
  const box = Object.assign(element("input"), { type: "checkbox", checked: true });
  const icon = mark ? element("canvas") : "";
  if (mark) paint(surface(icon, 20, 20), mark, [{ px: 10, py: 10, radius: mark.edge && mark !== MARKS.risk ? 6 : 4 }]);
  box.addEventListener("change", () => {
    hidden[box.checked ? "delete" : "add"](kind);
    redraw();
  });
  document.getElementById("layers").append(element("label", box, icon, label));
}

// Nothing is asked of the network until the reader ticks the box.
function offerTiles(box) {
  const { address, credit: words, link } = box.dataset;
  const source = Object.assign(element(link ? "a" : "span", words), link ? { href: link } : {});
  const tiles = L.tileLayer(address, { maxZoom: 19 });
  const credit = L.control.attribution({ prefix: false }).addAttribution(source.outerHTML);
  box.addEventListener("change", () => {
    for (const part of [tiles, credit]) box.checked ? part.addTo(map) : part.remove();
  });
}

for (const kind of [...IN_USE, "risk", "unused", ...DOTS]) {
  if (layers[kind].length) addSwitch(kind, (data.firm && MARKS[kind].asNew) || MARKS[kind].label, MARKS[kind]);
}
addSwitch("names", "Names");
document.querySelectorAll("#tiles").forEach(offerTiles);
map.on({
  moveend: redraw,
  mousemove: (event) => explain(spotAt(event.containerPoint)),
  "mouseout movestart": () => explain(null),
  focus: () => map.scrollWheelZoom.enable(),
  blur: () => map.scrollWheelZoom.disable(),
  click: (event) => {
    const spot = spotAt(event.containerPoint);
    chosen = spot?.rows ? spot : spot?.site;
    redraw();
    explain(spot);
  },
});
document.getElementById("whole").addEventListener("click", () => frameAround(everything));
document.addEventListener("click", (event) => {
  const link = event.target.closest('a[href="#map"]');
  const key = Number(link?.dataset.site ?? link?.closest("tr").dataset.key);
  if (link?.closest("#regions")) visit(sites.filter((site) => site.region === key), null);
  else if (link) visit([sites[key]], sites[key]);
});
// On paper the map has another size, and shows the same part of the market.
let onScreen;
function resize(bounds) {
  map.invalidateSize({ animate: false }).fitBounds(bounds, { animate: false });
  redraw();
}
addEventListener("beforeprint", () => {
  onScreen = map.getBounds();
  map.getContainer().classList.add("paper");
  resize(L.latLngBounds([onScreen.getCenter(), ...[...inView.sites, ...inView.dots].map(place)]).pad(0.06));
});
addEventListener("afterprint", () => {
  map.getContainer().classList.remove("paper");
  resize(onScreen);
});
frameAround(records(data.opening));
addScale();
