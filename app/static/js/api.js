// Talks to the public API. A request is a plain object, so that curl.js can show the very one that is sent.

import { apiKey, keyHeader, replaceKey } from "./api-key.js";
import { save } from "./dom.js";
import { Fault, quoted } from "./fault.js";

/** A download is saved under the name that the server gives it. */
export const get = (path, isDownload) => ({ method: "GET", path, isDownload });
export const post = (path, json) => ({ method: "POST", path, json });
export const upload = (path, file) => ({ method: "POST", path, file });
export const remove = (path) => ({ method: "DELETE", path });

/** Beside the page, since a proxy may serve both under a prefix. */
export const urlOf = (path) => new URL(`.${path}`, document.baseURI).href;

/** A list repeats its name. */
export function withQuery(path, query) {
  const pairs = Object.entries(query).flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
  const text = new URLSearchParams(pairs).toString();
  return text ? `${path}?${text}` : path;
}

/** JavaScript prints 2⁶⁰ as 1152921504606847000, which is another whole number, but the same float. */
export const jsonText = (value) =>
  JSON.stringify(value).replace(/"(?:[^"\\]|\\.)*"|[\d.]+(?:e[-+]\d+)?/g, (token) =>
    (/^\d+$/.test(token) && !Number.isSafeInteger(+token) ? `${token}.0` : token));

/** The response, or a `Fault`. */
export async function send(request, signal) {
  const key = apiKey();
  const headers = { ...keyHeader(key), ...(request.json && { "Content-Type": "application/json" }) };
  const body = request.json ? jsonText(request.json) : request.file;
  const options = { method: request.method, headers, body, signal };
  const response = await fetch(urlOf(request.path), options).catch(async () => {
    throw new Fault(request.file instanceof File ? await whyUnsent(request.file) : "The server cannot be reached.");
  });
  if (response.status === 401 && (await replaceKey(key))) return send(request, signal);
  if (!response.ok) throw await faultOf(response);
  return response;
}

/** A browser will not read a file that has changed since it was chosen. */
const whyUnsent = (file) => file.stream().getReader().read().then(
  () => "The server cannot be reached, or hung up on the file.",
  () => `${quoted(file.name)} has changed on disk since it was chosen. Choose it again.`);

/** The answer's JSON. None is given once `signal` is aborted. */
export async function ask(request, signal) {
  const text = await (await send(request, signal)).text();
  signal?.throwIfAborted();
  // A seed may have more digits than a JavaScript number holds, and the API takes it back as text.
  return JSON.parse(text.replace(/"seed":(\d{16,})/g, '"seed":"$1"'));
}

/** A plain link could not carry the API key. */
export async function download(request) {
  const response = await send(request);
  const [, plain, exact] = response.headers.get("Content-Disposition").match(/filename="(.*?)"(?:.*UTF-8''(.*))?/);
  save(await response.blob(), exact ? decodeURIComponent(exact) : plain);
}

async function faultOf(response) {
  const first = (await response.json().catch(() => null))?.detail?.[0];
  const message = first?.msg ?? `The server answered with status ${response.status}.`;
  // The first part of `loc` only says body, query or header.
  return new Fault(message, first?.loc?.slice(1), response.status);
}
