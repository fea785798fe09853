// The map: coastline, graticule, probability grid and legend, around the storms' tracks.

import { getJson } from "./api.js";
import { byId, html, svg, update } from "./dom.js";
import { corners, fit, line, ring, toPlane } from "./projection.js";
import { BANDS_PERCENT } from "./risk.js";
import { drawLabels, drawTrack, positions } from "./track.js";
import * as words from "./words.js";

const BASIN = { west: 102, south: 2, east: 184, north: 48 };
const MARGIN_PX = 22;
const LEAST_SPAN_DEG = 24;
const LEAST_GRATICULE_PX = 56;

let coastline = null;
let scene = null;
let chosenView = "storms";

export async function loadCoastline() {
  if (!coastline) {
    const { bounds, rings, units_per_degree } = await getJson("../../static/coastline.json");
    coastline = { bounds, d: rings.map((steps) => ring(walk(steps, units_per_degree))).join("") };
  }
  return coastline;
}

function walk(steps, unitsPerDegree) {
  const points = [];
  for (let index = 0, lon = 0, lat = 0; index < steps.length; index += 2) {
    lon += steps[index];
    lat += steps[index + 1];
    points.push(toPlane([lon / unitsPerDegree, lat / unitsPerDegree]));
  }
  return points;
}

export function showMap(newScene) {
  scene = newScene;
  draw();
}

new ResizeObserver(() => scene && drawMap()).observe(byId("map"));

byId("map-views").addEventListener("click", ({ target }) => {
  chosenView = target.dataset.key ?? chosenView;
  draw();
});

const placedStorms = () => scene.storms.filter((storm) => storm.features.length);

function draw() {
  const storms = placedStorms();
  const each = storms.length > 1 ? storms.map(({ storm }) => [storm.key, storm.key]) : [];
  const views = new Map(storms.length ? [["storms", "Storms"], ...each, ["basin", "Basin"]] : []);
  if (!views.has(chosenView)) chosenView = "storms";
  const buttons = [...views].map(([key, label]) =>
    html(
      "button",
      { type: "button", "data-key": key, "aria-pressed": `${key === chosenView}` },
      label,
    ),
  );
  update(byId("map-views"), buttons);
  update(byId("map-legend"), storms.length > 0 && trackLegend(), scene.risk && riskLegend());
  drawMap();
}

function drawMap() {
  const { clientWidth: width, clientHeight: height } = byId("map");
  if (!width || !height) return;
  const storms = placedStorms();
  const one = storms.filter(({ storm }) => storm.key === chosenView);
  const points = (one.length ? one : storms).flatMap(({ features }) => features.flatMap(positions));
  if (chosenView === "basin" || !points.length) points.push(...corners(BASIN));
  const options = { margin: MARGIN_PX, leastSpan: LEAST_SPAN_DEG, limits: coastline.bounds };
  const view = fit(points, [width, height], options);
  const names = storms.map(({ storm }) => words.stormLabel(storm)).join(", ");
  const land = (name) => svg("path", { class: name, d: coastline.d, transform: view.transform });
  const picture = svg(
    "svg",
    { width, height, role: "img", "aria-label": `Map of ${names || "the western North Pacific"}` },
    land("land"),
    svg("g", { class: "risk" }, scene.risk && drawRisk(scene.risk, view)),
    land("coast"),
    svg("g", { class: "graticule" }, drawGraticule(view)),
    svg(
      "g",
      {},
      storms.map((storm) => drawTrack(storm, view)),
    ),
    svg("g", { class: "labels" }, drawLabels(storms, view)),
  );
  update(byId("map"), picture);
}

function drawRisk({ cells, grid }, view) {
  const box = (bounds) => ring(corners(bounds).map(view.toPixels));
  const bands = BANDS_PERCENT.map((_, band) => {
    const d = cells
      .filter((cell) => cell.band === band)
      .map(box)
      .join("");
    return svg("path", { class: `band-${band}`, d });
  });
  return [bands, svg("path", { class: "grid_edge", d: box(grid) })];
}

function drawGraticule({ size: [width, height], scale, toPixels }) {
  const step = [5, 10, 20].find((degrees) => degrees * scale >= LEAST_GRATICULE_PX) ?? 30;
  const parts = [];
  for (let lon = 0; lon < 360; lon += step) {
    const [x] = toPixels([lon, 0]);
    if (x < 0 || x > width) continue;
    const d = line([
      [x, 0],
      [x, height],
    ]);
    parts.push(svg("path", { d, class: lon === 180 && "date_line" }));
    if (x < width - 40)
      parts.push(svg("text", { x: x + 4, y: height - 6 }, words.longitude(lon, 0)));
  }
  for (let lat = -60; lat <= 80; lat += step) {
    const [, y] = toPixels([0, lat]);
    if (y < 0 || y > height) continue;
    parts.push(
      svg("path", {
        d: line([
          [0, y],
          [width, y],
        ]),
      }),
    );
    if (y > 16 && y < height - 20)
      parts.push(svg("text", { x: 6, y: y - 4 }, words.latitude(lat, 0)));
  }
  return parts;
}

function trackLegend() {
  const stroke = (name) => svg("path", { class: name, d: "M0 8h18" });
  const disc = (name) => {
    const parts = ["inside", "edge"].map((part) =>
      svg("circle", { class: part, cx: 9, cy: 8, r: 6.5 }),
    );
    return svg("g", { class: name }, parts);
  };
  const entries = [
    [stroke("past_track"), "past track"],
    [disc("forecast_circle"), "forecast circle"],
    [disc("gale_wind"), "30 kt"],
    [disc("storm_wind"), "50 kt"],
    [stroke("storm_warning"), "may reach 50 kt"],
    ...(scene.risk ? [[stroke("grid_edge"), "edge of grid"]] : []),
  ];
  const items = entries.map(([shape, label]) =>
    html("li", {}, svg("svg", { width: 18, height: 16, "aria-hidden": "true" }, shape), label),
  );
  return html("ul", { class: "legend" }, items);
}

function riskLegend() {
  const steps = BANDS_PERCENT.map((least, band) =>
    html("li", { class: `band-${band}` }, `${least}–${BANDS_PERCENT[band + 1] ?? "100%"}`),
  );
  return html(
    "div",
    { class: "legend scale" },
    html("p", {}, scene.risk.title),
    html("ol", {}, steps),
  );
}
