// Talks to the public API. A request is a plain object, so that curl.js can show the very one that is sent.

import { apiKey, keyHeader, replaceKey } from "./api-key.js";
import { save } from "./dom.js";
import { Fault } from "./fault.js";

/** With `saveAs`, the answer is a file of that name. */
export const get = (path, saveAs) => ({ method: "GET", path, saveAs });
export const post = (path, json) => ({ method: "POST", path, json });
export const upload = (path, file) => ({ method: "POST", path, file });
export const remove = (path) => ({ method: "DELETE", path });

/** Beside the page, since a proxy may serve both under a prefix. */
export const urlOf = (path) => new URL(`.${path}`, document.baseURI).href;

export function withQuery(path, query) {
  const text = new URLSearchParams(query).toString();
  return text ? `${path}?${text}` : path;
}

/** JavaScript prints 2⁶⁰ as 1152921504606847000, which is another whole number, but the same float. */
export const jsonText = (value) =>
  JSON.stringify(value).replace(/"(?:[^"\\]|\\.)*"|[\d.]+(?:e[-+]\d+)?/g, (token) =>
    (/^\d+$/.test(token) && !Number.isSafeInteger(+token) ? `${token}.0` : token));

/** The response, or a `Fault`. */
export async function send(request) {
  const key = apiKey();
  const headers = { ...keyHeader(key), ...(request.json && { "Content-Type": "application/json" }) };
  const body = request.json ? jsonText(request.json) : request.file;
  const response = await fetch(urlOf(request.path), { method: request.method, headers, body }).catch(() => {
    throw new Fault(request.file ? "The file could not be sent." : "The server cannot be reached.");
  });
  if (response.status === 401 && (await replaceKey(key))) return send(request);
  if (!response.ok) throw await faultOf(response);
  return response;
}

export async function ask(request) {
  const text = await (await send(request)).text();
  // A seed may have more digits than a JavaScript number holds, and the API takes it back as text.
  return JSON.parse(text.replace(/"seed":(\d{16,})/g, '"seed":"$1"'));
}

/** A plain link could not carry the API key. */
export async function download(request) {
  save(await (await send(request)).blob(), request.saveAs);
}

async function faultOf(response) {
  const first = (await response.json().catch(() => null))?.detail?.[0];
  const message = first?.msg ?? `The server answered with status ${response.status}.`;
  // The first part of `loc` only says body, query or header.
  return new Fault(message, first?.loc?.slice(1), response.status);
}
