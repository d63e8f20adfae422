// Every frame of a file, decoded: a summary, a row for each, and the words and messages to download.

import { ask, post } from "../api.js";
import { reference } from "../codes/choice.js";
import { action, el, errorLine, fill, saveLines, setText, table, warnings } from "../dom.js";
import { count, counted } from "../format.js";
import { frameOf } from "./frame-file.js";
import { outcome } from "./verdict.js";

const MOST_IN_A_REQUEST = { frames: 256, values: 500_000 };
const FIRST_ROWS = 1000;
const CSV_COLUMNS = ["frame", "is_codeword", "ml_certified", "proof", "reason", "iterations", "cost"];

/** `pick` gets the number of a frame to look at, and `reword` a message of the server's. */
export function wholeFile(pick, reword) {
  const element = el("article", { class: "card whole", hidden: true });
  /** What is decoded so far is kept, so that a look at another frame does not begin anew. */
  let run = null;

  /** `asked` is the request for the chosen frame, and `source` what `frameFiles` gave. */
  async function show(code, { include, ...asked }, source, signal) {
    element.hidden = !(source?.total > 1);
    if (element.hidden) return;
    const versions = [...source.files].map(([of, { version }]) => [of, version]);
    const key = JSON.stringify({ ...asked, ...Object.fromEntries(versions) });
    if (key !== run?.key) run = { key, code, results: [], warnings: [] };
    const { results } = run;
    const errors = errorLine();
    const heading = el("h3", {}, `${counted(source.total, "frame")} of ${source.names}`);
    if (results.length < source.total) {
      const progress = el("progress", { max: source.total, value: results.length, "aria-label": "Frames decoded" });
      fill(element, heading, progress, errors);
      try {
        for (; results.length < source.total; progress.value = results.length) await decodeMore(asked, source, signal);
      } catch (error) {
        return setText(errors, reword(error.message));
      }
      fill(element, heading, findings(source, errors), errors);
    }
    markChosen(source.frame);
  }

  async function decodeMore(asked, { files, total }, signal) {
    const first = run.results.length;
    const length = Math.min(total - first, MOST_IN_A_REQUEST.frames, MOST_IN_A_REQUEST.values / asked.llr.length + 1);
    const numbers = Array.from({ length }, (_, at) => first + at);
    const rows = [...files].map(([of, file]) => [of, numbers.map((frame) => frameOf(file, frame))]);
    const batch = { ...asked, llr: numbers.map(() => asked.llr), ...Object.fromEntries(rows) };
    const response = await ask(post(asked.word ? "/verify" : "/decode", batch), signal);
    run.results.push(...response.results.map(({ word, better_word, ...result }, at) =>
      ({ ...result, frame: first + at, word: Uint8Array.from(word) })));
    // A warning counts the frames of its request.
    if (!run.warnings.length) run.warnings = response.warnings;
  }

  function findings({ files }, errors) {
    const { code, results } = run;
    const totals = {
      "Proven ML": (each) => each.ml_certified,
      "Codewords, not proven": (each) => each.is_codeword && !each.ml_certified,
      "Not codewords": (each) => !each.is_codeword,
    };
    const stem = [...files.values()][0].file.name.replace(/\.\w+$/, "");
    const saver = (label, ending, lines) =>
      action(label, errors, async () => saveLines(await lines(), `${stem}-${ending}`));
    const columns = [
      ["Frame", ({ frame }) =>
        el("button", { class: "quiet", "aria-label": `Show frame ${frame}`, click: () => pick(frame) }, frame)],
      ["Outcome", (result) => el("span", { class: result.ml_certified && "proven" }, outcome(result)[0]), "words"],
      ["Iterations", ({ iterations }) => count(iterations)],
    ];
    const rows = table("Frames", columns, results.slice(0, FIRST_ROWS));
    const more = action(`Show all ${count(results.length)} rows`, errors, () => {
      fill(rows, table("Frames", columns, results).firstChild);
      rows.focus();
      more.remove();
    }, "quiet");
    return [
      el("p", { role: "status" },
        Object.entries(totals).map(([title, test]) => `${title}:\u00a0${count(results.filter(test).length)}. `)),
      warnings(run.warnings.map(reword)),
      rows,
      el("div", { class: "actions" },
        el("span", { class: "hint" }, "Download"),
        saver("Words", "words.txt", () => results.map(({ word }) => word.join(" "))),
        saver("Messages", "messages.txt", () => messages(code, results)),
        saver("Outcomes", "outcomes.csv", () =>
          [CSV_COLUMNS, ...results.map((row) => CSV_COLUMNS.map((name) => row[name]))]),
        results.length > FIRST_ROWS && more),
    ];
  }

  function markChosen(frame) {
    element.querySelectorAll("tbody tr").forEach((row, at) => (row.ariaCurrent = at === frame ? "true" : null));
  }

  return { element, show };
}

/** Only an encoder knows where a message lies, and it can be slow to make, so it is asked for last. */
async function messages(code, results) {
  const message = Array(code.k).fill(0);
  const { information_positions } = await ask(post("/encode", { code: reference(code), message }));
  return results.map(({ word }) => information_positions.map((bit) => word[bit]).join(" "));
}
