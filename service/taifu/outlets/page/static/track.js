// One storm's GeoJSON as SVG.

import { svg } from "./dom.js";
import { hull, line, ring } from "./projection.js";
import * as words from "./words.js";

/** Every position of a feature, however deep it is nested. */
export function positions({ geometry }) {
  const numbers = geometry?.coordinates.flat(Infinity) ?? [];
  return numbers.flatMap((lon, index) => (index % 2 ? [] : [[lon, numbers[index + 1]]]));
}

const withRole = ({ features }, role) =>
  features.filter(({ geometry, properties }) => geometry && properties.role === role);

export function drawTrack(storm, view) {
  const winds = withRole(storm, "wind_area");
  const present = winds.filter((f) => !f.properties.lead_h && kindOf(f) !== "storm_warning");
  const lines = (role) =>
    withRole(storm, role).map(({ geometry }) => {
      const d = geometry.coordinates.map((part) => line(part.map(view.toPixels))).join("");
      return svg("path", { class: role, d });
    });
  const dots = (role, r) => withRole(storm, role).map((feature) => dot(feature, r, view));
  return svg(
    "g",
    { "data-key": storm.storm.key, class: "track" },
    present.map((f) => area(f, f.properties.threshold_kt >= 50 ? "storm_wind" : "gale_wind", view)),
    warningArea(storm.storm.key, winds, view),
    withRole(storm, "forecast_circle").map((feature) => area(feature, "forecast_circle", view)),
    lines("past_track"),
    lines("forecast_track"),
    dots("past_position", 1.8),
    dots("forecast", 2.5),
    dots("analysis", 5),
  );
}

const kindOf = (feature) => feature.properties.wind_area;

/** GeoJSON cuts an area at the date line. The halves meet again here, and the cut gets no line. */
function area({ geometry }, name, view) {
  const rings = geometry.coordinates.flat();
  const strokes = rings.flatMap((points) => {
    const parts = [[points[0]]];
    points.slice(1).forEach((point, index) => {
      const isCut = Math.abs(point[0]) === 180 && Math.abs(points[index][0]) === 180;
      if (isCut) parts.push([point]);
      else parts.at(-1).push(point);
    });
    return parts;
  });
  const path = (parts, join) => parts.map((points) => join(points.map(view.toPixels))).join("");
  return svg(
    "g",
    { class: name },
    svg("path", { class: "inside", d: path(rings, ring) }),
    svg("path", { class: "edge", d: path(strokes, line) }),
  );
}

/** As on JMA's charts: one outline round the path that the areas sweep. The mask hides the rest. */
function warningArea(key, winds, view) {
  if (!winds.some((feature) => kindOf(feature) === "storm_warning")) return null;
  const swept = winds.filter((feature) => ["storm", "storm_warning"].includes(kindOf(feature)));
  const outlines = swept.map((feature) => positions(feature).map(view.toPixels));
  const d = outlines
    .map((points, i) => ring(hull([...points, ...(outlines[i - 1] ?? [])])))
    .join("");
  const [id, [width, height]] = [`outside-${key}`, view.size];
  const mask = [svg("rect", { width, height, fill: "white" }), svg("path", { d, fill: "black" })];
  return svg(
    "g",
    {},
    svg("mask", { id }, mask),
    svg("path", { class: "storm_warning", d, mask: `url(#${id})` }),
  );
}

function dot({ geometry, properties }, r, view) {
  const [cx, cy] = view.toPixels(geometry.coordinates);
  const [lon, lat] = geometry.coordinates;
  const { role, time, category, pressure_hpa, max_wind_kt } = properties;
  const title = words.joined(
    words.cycle(time),
    `${words.latitude(lat)} ${words.longitude(lon)}`,
    category,
    pressure_hpa && `${pressure_hpa} hPa`,
    max_wind_kt && `${max_wind_kt} kt`,
  );
  return svg("circle", { class: role, cx, cy, r }, svg("title", {}, title));
}

const LETTER_PX = 7.5;
const LINE_PX = 14;

/** Names, then lead times from the last. One that would cover another, or a storm's centre, is left out. */
export function drawLabels(storms, view) {
  const wishes = (role, textOf) =>
    storms.flatMap((storm) =>
      withRole(storm, role).map(({ geometry, properties }) => ({
        role,
        text: textOf(storm.storm, properties),
        at: view.toPixels(geometry.coordinates),
      })),
    );
  const names = wishes("analysis", (storm) => storm.name ?? storm.key);
  const leads = wishes("forecast", (_, { lead_h }) => `+${lead_h} h`).reverse();
  const taken = [...names, ...leads].map(({ at }) => ({ x: at[0] - 4, y: at[1], width: 8 }));
  const isFree = ({ x, y, width }) =>
    x > 0 &&
    x + width < view.size[0] &&
    taken.every((b) => x > b.x + b.width || b.x > x + width || Math.abs(y - b.y) > LINE_PX);
  return [...names, ...leads].map(({ role, text, at: [x, y] }) => {
    const isName = role === "analysis";
    const [width, gap] = [text.length * LETTER_PX * (isName ? 1.25 : 1), isName ? 11 : 8];
    const [right, left] = [x + gap, x - gap - width];
    const places = [0, LINE_PX, -LINE_PX].flatMap((dy) =>
      [right, left].map((start) => ({ x: start, y: y + dy, width })),
    );
    const place = places.slice(0, isName ? undefined : 2).find(isFree) ?? (isName && places[0]);
    if (!place) return null;
    taken.push(place);
    const anchor = place.x === left ? { x: x - gap, "text-anchor": "end" } : { x: right };
    return svg("text", { class: isName ? "name" : "lead", y: place.y + 4, ...anchor }, text);
  });
}
