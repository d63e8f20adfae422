// Reads the numbers that people type into fields.

import { Fault, quoted } from "./fault.js";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const LONGEST_RANGE = 10_000;

export function number(text) {
  const plain = text.replaceAll("−", "-");
  if (!NUMBER.test(plain)) {
    const advice = /\d,\d/.test(text) ? "; write decimals with a point, and thousands with no mark" : "";
    throw new Fault(`${quoted(text)} is not a number${advice}.`);
  }
  if (!Number.isFinite(+plain)) throw new Fault(`${quoted(text)} is too large.`);
  return +plain;
}

/** A whole number that JavaScript would round is sent as text. */
export const whole = (text) => (/^\d{16,}$/.test(text) ? text : number(text));

export const weight = (text) => (text === "critical" || text === "auto" ? text : number(text));

/** Values and ranges, such as "0.5, 1:3:0.25". */
export function sweep(text, read = number) {
  const items = text.replace(/\s*:\s*/g, ":").split(/,?\s+|;/).filter(Boolean);
  return items.flatMap((item) => {
    if (/^[^,.]*\d,\d[^,.]*$/.test(item)) {
      throw new Fault(`${quoted(item)} may be one value or two; use a decimal point, or a space between.`);
    }
    return item.split(",").flatMap((part) => (part.includes(":") ? range(part) : read(part)));
  });
}

function range(text) {
  const [first, last, step, ...rest] = text.split(":").map(number);
  const steps = Math.floor((last - first) / step + 1e-9);
  // A step longer than the whole range is most likely MATLAB's first:step:last.
  if (rest.length || !Number.isFinite(steps) || steps < 1) {
    throw new Fault(`${quoted(text)} is not a range first:last:step, such as 1:3:0.25.`);
  }
  if (steps >= LONGEST_RANGE) throw new Fault(`${quoted(text)} has too many points.`);
  return Array.from({ length: steps + 1 }, (_, index) => +(first + index * step).toFixed(12));
}

/** Rows of numbers, with an empty line between one matrix and the next. */
export const matrices = (text) =>
  text.split(/\n\s*\n/).map((matrix) => matrix.trim().split("\n").map((row) => sweep(row.trim())));

/** "2: 0.3, 3: 0.7" as {2: 0.3, 3: 0.7}. */
export function degreeFractions(text) {
  const fractions = {};
  for (const pair of text.replace(/\s*:\s*/g, ":").split(/[\s,;{}]+/).filter(Boolean)) {
    const [, degree, fraction] = pair.match(/^([1-9]\d*):(.+)$/) ?? [];
    if (!degree) throw new Fault(`${quoted(pair)} is not degree:fraction, such as 3:0.25.`);
    if (degree in fractions) throw new Fault(`Degree ${degree} is given twice.`);
    fractions[degree] = number(fraction);
  }
  return fractions;
}
