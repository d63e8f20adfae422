// A simulation's failed frame, which the server makes again from the seed.

import { ask, get, withQuery } from "../api.js";
import { Fault } from "../fault.js";

export const failureAddress = (job, place) => withQuery(`#/decode/${job.id}`, place);

/** From such an address: the run's `code`, `decoder` and `certify`, and the `frame`'s `llr` and `sent` word. */
export async function fetchFailure(id, query) {
  const place = Object.fromEntries(["curve", "point", "frame"].map((name) => [name, query.get(name) ?? 0]));
  const path = `/simulations/${id}`;
  const [job, [failure]] = await Promise.all([ask(get(path)), ask(get(withQuery(`${path}/failures`, place)))]);
  if (!failure) throw new Fault("This run lists no such failed frame.");
  const { code, certify } = job.request;
  const { curve, frame, llr, sent } = failure;
  return { code, certify, decoder: job.curves[curve].decoder, frame, llr, sent };
}
