// Numbers as people read them.

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
export const NOTHING = "–";

export const count = (value) => value?.toLocaleString("en") ?? NOTHING;
export const counted = (value, noun) => `${count(value)}\u00a0${noun}${value === 1 ? "" : "s"}`;
export const rounded = (value, digits = 4) => (value == null ? NOTHING : `${+value.toPrecision(digits)}`);

/** A probability: 0.125, or 3.1×10⁻⁴. */
export function rate(value) {
  if (!value) return rounded(value);
  if (value >= 0.001) return value.toPrecision(value >= 0.1 ? 3 : 2);
  const [mantissa, exponent] = value.toExponential(1).split("e-");
  return `${mantissa}×10⁻${exponent.replace(/\d/g, (digit) => SUPERSCRIPTS[digit])}`;
}

export const between = ([low, high]) => `${rate(low)} – ${rate(high)}`;

export const moment = (iso) => new Date(iso).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
