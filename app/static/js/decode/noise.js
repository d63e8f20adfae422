// Draws a random codeword, and the LLRs that BPSK on an AWGN channel makes of it.

import { ask, get, post } from "../api.js";
import { reference } from "../codes/choice.js";
import { Fault } from "../fault.js";

// Seeded, so that every visit opens on the same frame.
let state = 1;

/** Park and Miller's generator, in (0, 1). Simulations have their own, on the server. */
function uniform() {
  state = (state * 48271) % 2147483647;
  return state / 2147483647;
}

const gaussian = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());

/** The word that was `sent`, the LLRs as `text`, and the `request` that encoded it. */
export async function drawFrame(chosen, ebn0Db, signal) {
  if (Math.abs(ebn0Db) > 50) throw new Fault("This must be from −50 to 50.", ["ebn0_db"]);
  const code = chosen.analysed ? chosen : await ask(get(`/codes/${chosen.id}`));
  if (!code.analysed) throw new Fault("Its rate is still being worked out. Try again shortly.", ["code"]);
  if (!code.k) throw new Fault("This code carries no message, so it has no Eb/N₀.", ["code"]);
  const message = Array.from({ length: code.k }, () => +(uniform() < 0.5));
  const request = post("/encode", { code: reference(code), message });
  const { words, sent } = await ask(request, signal);
  const sigma = (2 * code.rate * 10 ** (ebn0Db / 10)) ** -0.5;
  const llr = sent[0].map((bit) => +((2 * (1 - 2 * bit + sigma * gaussian())) / sigma ** 2).toPrecision(4));
  return { code: reference(code), sent: words[0], text: llr.join(" "), request };
}
