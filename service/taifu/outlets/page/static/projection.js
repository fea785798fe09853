// Mercator's projection, on which a circle stays round, with the Pacific in one piece.

const MAX_LAT = 85;
const RADIANS = Math.PI / 180;

/** From longitude and latitude to a plane whose unit is a degree of longitude. y grows southward. */
export function toPlane([lon, lat]) {
  const angle = Math.max(-MAX_LAT, Math.min(MAX_LAT, lat)) * RADIANS;
  return [lon < 0 ? lon + 360 : lon, -Math.asinh(Math.tan(angle)) / RADIANS];
}

export const corners = ({ west, south, east, north }) => [
  [west, north],
  [east, north],
  [east, south],
  [west, south],
];

function extent(points) {
  const plane = points.map(toPlane);
  return [0, 1].map((axis) => {
    const values = plane.map((point) => point[axis]);
    return { low: Math.min(...values), high: Math.max(...values) };
  });
}

/** A window of that size in pixels, which shows the points and keeps within the limits if it can. */
export function fit(points, size, { margin, leastSpan, limits }) {
  const [wanted, allowed] = [extent(points), extent(corners(limits))];
  const scale = Math.min(
    ...wanted.map(
      ({ low, high }, axis) => (size[axis] - 2 * margin) / Math.max(high - low, leastSpan),
    ),
  );
  const origin = wanted.map(({ low, high }, axis) => {
    const span = size[axis] / scale;
    const centred = (low + high - span) / 2;
    const within = Math.max(allowed[axis].low, Math.min(allowed[axis].high - span, centred));
    return within <= low && within + span >= high ? within : centred;
  });
  return {
    size,
    scale,
    transform: `scale(${scale}) translate(${-origin[0]} ${-origin[1]})`,
    toPixels: (point) => toPlane(point).map((value, axis) => (value - origin[axis]) * scale),
  };
}

export const line = (points) =>
  `M${points.map(([x, y]) => `${x.toFixed(2)} ${y.toFixed(2)}`).join("L")}`;

export const ring = (points) => `${line(points)}Z`;

/** The convex hull, by Andrew's monotone chain. */
export function hull(points) {
  const turn = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
  const half = (sorted) => {
    const chain = [];
    for (const point of sorted) {
      while (chain.length > 1 && turn(chain.at(-2), chain.at(-1), point) <= 0) chain.pop();
      chain.push(point);
    }
    return chain.slice(0, -1);
  };
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...half(sorted), ...half(sorted.reverse())];
}
