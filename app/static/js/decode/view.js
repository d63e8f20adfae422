// The Decode view: give a frame of LLRs or draw a noisy one, and see what is proven of its word.

import { ask, jsonText, post, upload } from "../api.js";
import { choose, chosenCode, chosenName, codeFields, onChoice, reference } from "../codes/choice.js";
import { curlBox } from "../curl.js";
import { mainDecoderFields, otherDecoderFields, proofField, provesItself } from "../decoder-fields.js";
import { columns, el, fill, reveal, warnings } from "../dom.js";
import { Form, field, onlyWhen } from "../form.js";
import { number } from "../numbers.js";
import { fetchFailure } from "./failure.js";
import { frameFile, readFrame } from "./frame-file.js";
import { llrText, readBits, readLlrs } from "./llr-text.js";
import { drawFrame } from "./noise.js";
import { CERTIFICATE_FILE, resultCards } from "./result.js";

const TRACED = ["wms", "amp", "sum_product"];
const MOST_BITS_UNASKED = 70_000;

const textBox = (rows) => el("textarea", { rows, spellcheck: "false", autocapitalize: "off" });
const needsProof = (texts) => !provesItself(texts["decoder.algorithm"]);
const decodes = (texts) => !texts.word.trim();

export function decodeView() {
  const llrBox = textBox(3);
  const results = el("div", { class: "stack", tabindex: -1 });
  const curl = curlBox();
  /** The last frame whose sent word is known: one that was drawn here, or a simulation's. */
  let known = null;
  let isOpeningFailure = false;

  const drawing = new Form({
    fields: [...codeFields(), field("ebn0_db", "Eb/N₀ (dB)", { value: 3, read: number })],
    button: "Draw a noisy frame",
    primary: false,
    submit: draw,
  });
  const bits = (name, label, hint) => field(name, label, { control: textBox(2), read: readBits, optional: true, hint });
  const decoding = new Form({
    fields: [
      field("llr", "LLRs", {
        control: llrBox, read: readLlrs, hint: "Or paste your own. Positive favours 0.",
      }),
      ...onlyWhen(decodes, [...mainDecoderFields(), proofField(needsProof)]),
    ],
    folds: {
      "A syndrome, or a word to verify": [
        bits("syndrome", "Syndrome", "A bit for each check. By default all are 0."),
        bits("word", "Word to verify", "Another decoder’s word, to prove or refute in place of decoding."),
      ],
      "More options": [
        ...onlyWhen(decodes, otherDecoderFields("consistent")),
        field("max_seconds", "Seconds allowed", { placeholder: 10, read: number, optional: true, half: true }),
      ],
    },
    button: (texts) => (decodes(texts) ? "Decode" : "Verify"),
    submit: decode,
    onError: () => results.classList.add("stale"),
  });
  const fromFile = frameFile(llrBox, async (name, values) => {
    await decoding.idle();
    decoding.set({ [name]: name === "llr" ? llrText(values) : values.join("") });
    await decoding.run(true);
  });
  drawing.element.classList.add("inline");
  const element = columns("Decode", "Correct a noisy frame, and prove that no codeword is more likely.",
    [drawing.element, fromFile, decoding.element], [results, curl.element]);

  async function draw({ ebn0_db }, byUser) {
    const before = llrBox.value;
    const frame = await drawFrame(await chosenCode(), ebn0_db);
    await decoding.idle();
    if (llrBox.value !== before) return; // The user has pasted their own meanwhile.
    known = frame;
    llrBox.value = frame.text;
    await decoding.run(byUser);
  }

  async function decode({ llr: { values, decimalCommas }, ...options }, byUser) {
    const code = await chosenCode();
    const isKnown = known?.text === llrBox.value && known.code === reference(code) && !options.syndrome;
    const frame = isKnown ? known : null;
    const include = TRACED.includes(options.decoder?.algorithm) ? ["certificate", "trace"] : ["certificate"];
    const asked = { code: reference(code), ...options, include, llr: values };
    const request = post(asked.word ? "/verify" : "/decode", asked);
    const commands = { [asked.word ? "Verify" : "Decode"]: request, "Encode the random message": frame?.request };
    curl.show(commands);
    const response = await ask(request);
    const { received } = await readFrame(code, jsonText(values), { format: "json" });
    fill(results, resultCards({ code, asked, received, response, frame, decimalCommas, retry }));
    results.classList.remove("stale");
    const check = response.results[0].certificate && upload("/verify", { name: CERTIFICATE_FILE });
    curl.show({ ...commands, "Check the downloaded certificate": check });
    if (byUser) reveal(results);
  }

  async function retry(changes) {
    decoding.set(changes);
    await decoding.run();
    // The button that had the focus went with the old result.
    if (document.activeElement === document.body) results.focus({ preventScroll: true });
  }

  function showOnly(content) {
    curl.show({});
    fill(results, content);
    results.classList.remove("stale");
  }

  const placeholder = (text) => el("p", { class: "card empty" }, text);

  /** Keeps a decoded frame of the chosen code on show, but never replaces LLRs that the user gave. */
  async function followChoice() {
    await drawing.idle();
    const name = chosenName();
    const isStale = () => !llrBox.value || (llrBox.value === known?.text && known.code !== name);
    if (element.hidden || isOpeningFailure || !isStale()) return;
    // A name that is no code's is told by the form.
    const code = await chosenCode().catch(() => null);
    if (name !== chosenName() || !isStale()) return;
    if (!(code?.n > MOST_BITS_UNASKED)) return drawing.run();
    llrBox.value = "";
    showOnly(placeholder("Draw a noisy frame, or paste one."));
  }

  async function showFailure({ id, query, signal }) {
    showOnly(placeholder("Making the frame again from its seed…"));
    const { code, llr, sent, frame, ...options } = await fetchFailure(id, query);
    await drawing.idle();
    await decoding.idle();
    if (signal.aborted) return;
    choose(code);
    const origin = el("a", { href: `#/simulate/${id}` }, `Failed frame ${frame} of a run`);
    known = { code: chosenName(), sent, text: llrText(llr), origin };
    decoding.load({ ...options, llr: known.text });
    showOnly();
    await decoding.run(true);
  }

  async function show(address) {
    isOpeningFailure = Boolean(address.id);
    if (!address.id) return followChoice();
    await showFailure(address).catch((error) => showOnly(warnings([error.message])));
    isOpeningFailure = false;
  }

  onChoice(followChoice);
  return { element, show };
}
