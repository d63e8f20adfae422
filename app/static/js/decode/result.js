// Everything that is shown of one decoded frame.

import { ask, get, jsonText } from "../api.js";
import { codeName } from "../codes/choice.js";
import { describeDecoder, proofLevels } from "../decoder-fields.js";
import { action, el, errorLine, hint, save, warnings } from "../dom.js";
import { counted } from "../format.js";
import { bits } from "./bits.js";
import { traceCard } from "./trace.js";
import { flags, headline, nextStep } from "./verdict.js";

export const CERTIFICATE_FILE = "certificate.json";

/** `origin` names the frame, and `sent` is its word if that is known. `retry` runs again with some fields changed. */
export function resultCards({ code, asked, received, response, notes, origin, sent, decimalCommas, retry }) {
  const [result] = response.results;
  const errors = errorLine();
  const [advice, changes] = nextStep(result, asked) ?? [];
  const facts = [
    codeName(code),
    counted(asked.llr.length, "LLR") + (decimalCommas ? ", read with decimal commas" : ""),
    asked.word ? "Your word" : describeDecoder(response.decoder),
    result.iterations > 0 && counted(result.iterations, "iteration"),
    result.reprocessed && "Reprocessed by OSD",
    result.proof && `Proof: ${proofLevels()[result.proof]}`,
  ];
  const card = el("article", { class: "card" },
    el("div", { role: "status" }, headline(result, sent)),
    hint(origin && [origin, " · "], facts.filter(Boolean).join(" · ")),
    asked.syndrome && hint("Here a codeword is a word that has your syndrome."),
    warnings(notes),
    bits(result.word, received, sent),
    flags(result),
    el("div", { class: "actions" },
      advice && action(advice, errors, () => retry(changes), "primary"),
      result.certificate &&
        action("Download the certificate", errors, () => saveCertificate(asked, result)),
      action("Download the result", errors, () => saveJson(response, "result.json"))),
    errors);
  return [card, traceCard(result)];
}

/** With the code and the LLRs as they were given, so that the file is a whole request to any server's /verify. */
async function saveCertificate({ code, llr, syndrome }, { word, certificate }) {
  const whole = await ask(get(`/codes/${code}/export?format=json`));
  saveJson({ code: whole, llr, syndrome, word, certificate }, CERTIFICATE_FILE);
}

function saveJson(document, filename) {
  save(new Blob([jsonText(document)], { type: "application/json" }), filename);
}
