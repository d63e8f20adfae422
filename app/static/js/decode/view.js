// The Decode view: give frames of LLRs or draw a noisy one, and see what is proven of their words.

import { ask, jsonText, post, upload } from "../api.js";
import { choices } from "../choices.js";
import { choose, chosenCode, chosenName, codeFields, onChoice, reference } from "../codes/choice.js";
import { curlBox } from "../curl.js";
import { decoderFields, gives, provesItself, withoutDefaults } from "../decoder-fields.js";
import { columns, el, fill, reveal, warnings } from "../dom.js";
import { field, onlyWhen, textBox } from "../field.js";
import { Form } from "../form.js";
import { number } from "../numbers.js";
import { fetchFailure } from "./failure.js";
import { frameFiles, frameOf, readFrames } from "./frame-file.js";
import { llrText, readBits, readLlrs } from "./llr-text.js";
import { drawFrame } from "./noise.js";
import { CERTIFICATE_FILE, resultCards } from "./result.js";
import { wholeFile } from "./whole-file.js";

const MOST_BITS_UNASKED = 70_000;
const STALE = "Out of date: the inputs have changed since this result.";
const BOXES = ["llr", "syndrome", "word"];

const placeholder = (text) => el("p", { class: "card empty" }, text);

function decodingForm(llrBox, prepare, submit) {
  const decodes = (texts) => !texts.word.trim();
  const bits = (name, label, hint) => field(name, label, { control: textBox(2), read: readBits, optional: true, hint });
  const decoder = decoderFields({});
  const proof = field("certify", "Costliest proof to try", {
    about: choices.decode.certify, when: (texts) => !provesItself(texts["decoder.algorithm"]),
  });
  return new Form({
    fields: [
      field("llr", "LLRs", { control: llrBox, read: readLlrs, hint: "Or paste your own. Positive favours 0." }),
      ...onlyWhen(decodes, [...decoder.main, proof]),
    ],
    folds: {
      "A syndrome, or a word to verify": [
        bits("syndrome", "Syndrome", "A bit for each check. By default all are 0."),
        bits("word", "Word to verify", "Another decoder’s word, to prove or refute in place of decoding."),
      ],
      "More options": [
        ...onlyWhen(decodes, decoder.other),
        field("max_seconds", "Seconds allowed", { placeholder: 10, read: number, optional: true, half: true }),
      ],
    },
    button: (texts) => (decodes(texts) ? "Decode" : "Verify"),
    restarts: true,
    prepare,
    submit,
  });
}

export function decodeView() {
  /** The last frame whose sent word is known: one that was drawn here, or a simulation's. */
  let known = null;
  /** The files that the boxes were last filled from, if any. */
  let source = null;
  let isOpeningFailure = false;

  const llrBox = textBox(3);
  const naming = new Form({ fields: codeFields(), restarts: true, submit: followChoice });
  const drawing = new Form({
    fields: [field("ebn0_db", "Eb/N₀ (dB)", { value: 3, read: number, half: true })],
    button: "Draw a noisy frame",
    primary: false,
    restarts: true,
    submit: draw,
  });
  const decoding = decodingForm(llrBox, fillFromFiles, decode);
  const files = frameFiles(() => {
    drawing.abort();
    return decoding.run(true);
  });
  Form.join(naming, drawing, files.form, decoding);
  drawing.element.classList.add("inline");

  const reword = (message) => decoding.reword(message);
  const whole = wholeFile(showFrame, reword);
  const single = el("div", { class: "single", tabindex: -1 });
  const results = el("div", { class: "stack" }, whole.element, single);
  const staleness = el("p", { class: "staleness", role: "status" });
  const curl = curlBox();
  const element = columns("Decode", "Correct a noisy frame, and prove that no codeword is more likely.",
    [naming.element, drawing.element, files.element, decoding.element], [staleness, results, curl.element]);

  // An answer that is on its way is for the inputs as they were.
  element.firstChild.addEventListener("input", ({ target }) => {
    decoding.abort();
    markStale();
    if (target === llrBox) drawing.abort();
    if (BOXES.includes(target.name)) files.close(target.name);
  });

  function markStale(isStale = Boolean(single.querySelector(".verdict"))) {
    if (isStale === results.classList.contains("stale")) return;
    results.classList.toggle("stale", isStale);
    fill(staleness, isStale && el("span", { class: "warning" }, STALE));
  }

  async function draw({ ebn0_db }, byUser, signal) {
    decoding.abort();
    markStale();
    const frame = await drawFrame(await chosenCode(), ebn0_db, signal);
    files.close("llr");
    known = { ...frame, origin: `Drawn at ${ebn0_db}\u00a0dB` };
    llrBox.value = frame.text;
    await decoding.run(byUser);
  }

  async function fillFromFiles(signal) {
    markStale();
    source = await files.current(signal);
    for (const [name, file] of source?.files ?? []) {
      const values = frameOf(file, source.frame);
      decoding.set({ [name]: name === "llr" ? llrText(values) : values.join("") });
    }
  }

  async function decode({ llr: { values, decimalCommas }, ...options }, byUser, signal) {
    const code = await chosenCode();
    const isKnown = known?.text === llrBox.value && known.code === reference(code) && !options.syndrome;
    const frame = isKnown ? known : null;
    const isTraced = options.decoder && gives(options.decoder.algorithm, "trace");
    const include = isTraced ? ["certificate", "trace"] : ["certificate"];
    const asked = { code: reference(code), ...options, include, llr: values };
    const request = post(asked.word ? "/verify" : "/decode", asked);
    const commands = { [asked.word ? "Verify" : "Decode"]: request, "Encode the random message": frame?.request };
    curl.show(commands);
    const response = await ask(request, signal);
    const { received } = await readFrames(code, jsonText(values), { format: "json" }, signal);
    const origin = source ? `Frame ${source.frame} of ${source.names}` : frame?.origin;
    const notes = [...(source?.files.get("llr")?.warnings ?? []), ...response.warnings].map(reword);
    const sent = frame?.sent;
    fill(single, resultCards({ code, asked, received, response, notes, origin, sent, decimalCommas, retry }));
    const others = whole.show(code, asked, source, signal);
    markStale(false);
    const check = response.results[0].certificate && upload("/verify", { name: CERTIFICATE_FILE });
    curl.show({ ...commands, "Check the downloaded certificate": check });
    if (byUser) reveal(results);
    await others;
  }

  async function showFrame(frame) {
    files.form.set({ frame: `${frame}` });
    await decoding.run();
    reveal(single);
  }

  async function retry(changes) {
    if ("word" in changes) files.close("word");
    decoding.set(changes);
    await decoding.run();
    // The button that had the focus went with the old result.
    if (document.activeElement === document.body) single.focus({ preventScroll: true });
  }

  function showOnly(content) {
    curl.show({});
    whole.element.hidden = true;
    fill(single, content);
    markStale(false);
  }

  /** Keeps a decoded frame of the chosen code on show, but never replaces LLRs that the user gave. */
  async function followChoice() {
    if (element.hidden || isOpeningFailure) return;
    const name = chosenName();
    drawing.abort();
    // A name that is no code's is told by the form.
    const code = await chosenCode().catch(() => null);
    if (name !== chosenName() || isOpeningFailure) return;
    const isOfAnotherCode = llrBox.value === known?.text && known.code !== name;
    if (files.picker.value || (llrBox.value && !isOfAnotherCode)) return decoding.run();
    if (!(code?.n > MOST_BITS_UNASKED)) return drawing.run();
    llrBox.value = "";
    showOnly(placeholder("Draw a noisy frame, or paste one."));
  }

  async function showFailure({ id, query, signal }) {
    drawing.abort();
    decoding.abort();
    showOnly(placeholder("Making the frame again from its seed…"));
    const { code, llr, sent, frame, certify, decoder } = await fetchFailure(id, query);
    if (signal.aborted) return;
    choose(code);
    files.close(...BOXES);
    const origin = el("a", { href: `#/simulate/${id}` }, `Failed frame ${frame} of a run`);
    known = { code: chosenName(), sent, text: llrText(llr), origin };
    decoding.load({ certify, decoder: withoutDefaults(decoder), llr: known.text });
    showOnly();
    await decoding.run(true);
  }

  async function show(address) {
    isOpeningFailure = Boolean(address.id);
    if (!address.id) return single.querySelector(".verdict") && !staleness.textContent ? null : followChoice();
    await showFailure(address).catch((error) => showOnly(warnings([error.message])));
    isOpeningFailure = false;
  }

  onChoice(followChoice);
  return { element, show, fileForm: files.form };
}
