// The active storms: their facts, and what the map needs of them.

import { getJson } from "./api.js";
import { byId, html, note, update } from "./dom.js";
import { loadCoastline, showMap } from "./map.js";
import { chooseGrids, riskOf } from "./risk.js";
import * as words from "./words.js";

const CATEGORIES = {
  TD: "Tropical depression",
  TS: "Tropical storm",
  STS: "Severe tropical storm",
  TY: "Typhoon",
  HR: "Hurricane",
  LOW: "Extratropical low",
};

// An event never changes, and a grid's is large.
let gridEvents = new Map();

export async function loadStorms() {
  const [coastline, answer] = await Promise.all([loadCoastline(), getJson("storms")]);
  const active = answer.storms.filter((state) => state.active);
  const [storms, grids] = await Promise.all([
    Promise.all(active.map(withTrack)),
    Promise.all(chooseGrids(active).map(({ id }) => gridEvents.get(id) ?? getJson(`events/${id}`))),
  ]);
  gridEvents = new Map(grids.map((event) => [event.id, event]));
  return { coastline, storms, risk: riskOf(grids.map((event) => event.data)) };
}

async function withTrack(state) {
  const track = state.analysis && (await getJson(`storms/${state.storm.key}/track.geojson`));
  return { ...state, features: track?.features ?? [] };
}

export function showStorms(scene) {
  const list = html("ul", { class: "facts" }, scene.storms.map(facts));
  update(byId("storms"), scene.storms.length ? list : note("No storm is active."));
  showMap(scene);
}

function facts({ storm, analysis: fix, features }) {
  const withRole = (role) => features.find((each) => each.properties.role === role)?.properties;
  const forecastTime = withRole("forecast")?.analysis_time;
  const older =
    forecastTime && forecastTime !== fix.time && `forecast of ${words.hour(forecastTime)}Z`;
  const kind = fix
    ? words.joined(
        CATEGORIES[fix.category],
        words.cycle(fix.time),
        withRole("analysis")?.product,
        older,
      )
    : "No track bulletin has come yet.";
  const figures = fix && [
    `${words.latitude(fix.lat)} ${words.longitude(fix.lon)}`,
    fix.pressure_hpa && `${fix.pressure_hpa} hPa`,
    fix.max_wind_kt && `${fix.max_wind_kt} kt${fix.gust_kt ? `, gusts ${fix.gust_kt}` : ""}`,
    movement(fix.movement ?? {}),
  ];
  return html(
    "li",
    { "data-key": storm.key },
    html("p", {}, html("b", {}, words.stormLabel(storm)), html("span", { class: "minor" }, kind)),
    html(
      "p",
      {},
      figures?.filter(Boolean).map((figure) => html("span", {}, figure)),
    ),
  );
}

function movement({ direction, speed_kt, slow, stationary }) {
  if (stationary) return "almost stationary";
  const pace = speed_kt ? `at ${speed_kt} kt` : slow && "slowly";
  return (direction || pace) && ["moving", direction, pace].filter(Boolean).join(" ");
}
