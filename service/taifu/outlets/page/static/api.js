// The daemon's API, found from this file's own address so that a proxy may add a prefix.

const TIMEOUT_MS = 6000;
const ROOT = new URL("../api/v1/", import.meta.url);
// fetch() refuses an address that holds a password. The browser remembers it all the same.
ROOT.username = ROOT.password = "";

export class ApiError extends Error {
  /** The status is null if nothing answered. */
  constructor(message, status = null) {
    super(message);
    this.status = status;
  }
}

export const urlOf = (path) => new URL(path, ROOT).href;

export const getJson = (path) => get(path, (response) => response.json());

export const getBytes = (path) =>
  get(path, async (response) => new Uint8Array(await response.arrayBuffer()));

async function get(path, read) {
  let response;
  try {
    response = await fetch(urlOf(path), { signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (response.ok) return await read(response);
  } catch (error) {
    if (error.name === "SyntaxError") throw new ApiError("Something other than taifu answers.");
    const isSlow = ["TimeoutError", "AbortError"].includes(error.name);
    throw new ApiError(isSlow ? "It does not answer in time." : "It cannot be reached.");
  }
  const failure = await response.json().catch(() => null);
  const message = failure?.message ?? `The answer is HTTP status ${response.status}.`;
  throw new ApiError(message, response.status);
}
