// Shows requests as curl commands for a POSIX shell.

import { apiKey } from "./api-key.js";
import { jsonText, urlOf } from "./api.js";
import { action, el, errorLine, fill, hint, pause } from "./dom.js";

const KEY_VARIABLE = "LDPC_WITNESS_API_KEY";
const LONGEST_INLINE_BODY = 600;

const quote = (text) => (/^[\w@:./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

function curlCommand({ method, path, json, file, isDownload }) {
  const verb = method === "GET" || json || file ? "" : `-X ${method} `;
  const lines = [`curl ${verb}${quote(urlOf(path))}`];
  if (apiKey()) lines.push(`-H "X-API-Key: $${KEY_VARIABLE}"`);
  if (json) lines.push("-H 'Content-Type: application/json'", bodyOption(jsonText(json)));
  if (file) lines.push(`--data-binary ${quote(`@./${file.name}`)}`);
  if (isDownload) lines.push("-OJ");
  return lines.join(" \\\n  ");
}

/** Systems limit an argument's length, and terminals a line's, so a long body is a wrapped here-document. */
function bodyOption(body) {
  if (body.length <= LONGEST_INLINE_BODY) return `-d ${quote(body)}`;
  const lines = [""];
  for (const [piece] of body.matchAll(/(?:"(?:[^"\\]|\\.)*"|[^",])+,?/g)) {
    if (lines.at(-1).length + piece.length > 90) lines.push(piece);
    else lines[lines.length - 1] += piece;
  }
  return `--data-binary @- <<'JSON'\n${lines.join("\n")}\nJSON`;
}

/** `show` takes {title: request}, and leaves out a title that has none. */
export function curlBox() {
  const list = el("div");
  const element = el("details", { class: "card curl", hidden: true },
    el("summary", {}, "The same with curl"), list);
  let shown;
  function show(requests) {
    const commands = Object.entries(requests)
      .filter(([, request]) => request)
      .map(([title, request]) => [title, curlCommand(request)]);
    element.hidden = !commands.length;
    if (shown === commands.join()) return;
    shown = commands.join();
    fill(list, apiKey() && hint(`Set ${KEY_VARIABLE} in your shell first.`), commands.map(commandBlock));
  }
  return { element, show };
}

function commandBlock([title, command]) {
  const text = el("pre", { tabindex: 0, role: "region", "aria-label": `curl: ${title}` }, command);
  const errors = errorLine();
  const button = action("Copy", errors, async () => {
    getSelection().selectAllChildren(text);
    // The clipboard is closed to a page that came over plain HTTP from another machine.
    if (navigator.clipboard) await navigator.clipboard.writeText(`${command}\n`);
    else document.execCommand("copy");
    button.textContent = "Copied";
    pause(2).then(() => (button.textContent = "Copy"));
  }, "quiet");
  return [el("div", { class: "spread" }, el("h4", {}, title), button), text, errors];
}
