// Reads one frame of pasted LLRs or bits. Whatever could be read in two ways is refused.

import { Fault, quoted } from "../fault.js";
import { number } from "../numbers.js";

const DECIMAL_COMMA = /^[-+−]?\d+,\d+(e[-+]?\d+)?$/i;
const INFINITY = /^([-+−]?)(inf|infinity|∞)$/i;
const SEVERAL_ROWS = "This has several rows of values. Paste one frame, as one row or one column.";

/** The `values`, with "inf" and "-inf" as the API has them, and whether they had `decimalCommas`. */
export function readLlrs(pasted) {
  const text = withoutBrackets(withoutCode(pasted));
  if (/^\s*[,;]|[,;]\s*[,;]|\t *\t/.test(text)) throw new Fault("A value is missing between two separators.");
  const pieces = text.split(/,?\s+|;|,$/).filter(Boolean);
  const decimalCommas = hasDecimalCommas(pieces);
  const plain = decimalCommas ? text.replace(/(\d),(?=\d)/g, "$1.") : text;
  if (plain.split("\n").some(isMatrix)) throw new Fault(SEVERAL_ROWS);
  const values = items(plain).map(readValue);
  if (!values.length) throw new Fault("There are no numbers here.");
  return { values, decimalCommas };
}

/** What `readLlrs` reads back exactly. In full, a large float would be printed as another whole number. */
export const llrText = (values) =>
  values.map((value) => (Number.isFinite(value) && Math.abs(value) >= 2 ** 53 ? value.toExponential() : value)).join(" ");

/** "0110", or the same as any list. */
export function readBits(pasted) {
  const digits = items(withoutBrackets(withoutCode(pasted))).map((item) => item.replace(/^([01])\.0*$/, "$1"));
  const stranger = digits.find((item) => /[^01]/.test(item));
  if (stranger) throw new Fault(`${quoted(stranger)} is not made of 0 and 1.`);
  return Array.from(digits.join(""), Number);
}

const items = (text) => text.split(/[\s,;]+/).filter(Boolean);

/** Drops what Python, NumPy and MATLAB print around a list. */
function withoutCode(text) {
  return text
    .replace(/^\s*[a-z_]\w*\s*=/i, "")
    .replace(/;\s*$/, "")
    .replace(/,\s*(dtype=[\w.]+|shape=\([\d, ]*\))/g, "")
    .replace(/\bnp\.float\d+\(([^()]*)\)/g, "$1")
    .replace(/^\s*(np\.|numpy\.)?(array|tensor)(?=\()/, "");
}

function withoutBrackets(text) {
  const lists = text.match(/[[({][^[\](){}]*[\])}]/g) ?? [];
  if (lists.length > 1 && lists.some((list) => items(list.slice(1, -1)).length > 1)) {
    throw new Fault(SEVERAL_ROWS);
  }
  // A spreadsheet's (1.5) is negative, and Python's is not.
  if (lists.some((list) => list.startsWith("(") && list !== text.trim())) {
    throw new Fault("Values in parentheses may be negative or not. Write them with their signs.");
  }
  return text.replace(/[[\](){}"]/g, " ").replace(/'(-?inf)'/g, "$1").trim();
}

function hasDecimalCommas(pieces) {
  const example = pieces.find((piece) => DECIMAL_COMMA.test(piece));
  const contrary = example && pieces.find((piece) => /[.,]/.test(piece) && !DECIMAL_COMMA.test(piece));
  if (contrary) {
    throw new Fault(`${quoted(example)} may be one value or two, beside ${quoted(contrary)}. Use one style.`);
  }
  return Boolean(example);
}

/** MATLAB's "1 2; 3 4". */
function isMatrix(line) {
  return line.includes(";") && line.split(";").some((row) => items(row).length > 1);
}

/** A proof is about the very LLRs given. A fraction stands for the nearest float64, but a whole number for itself. */
function exactNumber(item) {
  const value = number(item);
  const [, whole] = item.match(/^[-+−]?(\d{16,})$/) ?? [];
  if (whole && BigInt(whole) !== BigInt(Math.abs(value))) {
    throw new Fault(`${quoted(item)} is a whole number that float64 cannot hold exactly.`);
  }
  if (value === 0 && /^[^e]*[1-9]/i.test(item)) throw new Fault(`${quoted(item)} is too small for float64.`);
  return value;
}

function readValue(item, index) {
  const [isInfinite, sign] = item.match(INFINITY) ?? [];
  if (isInfinite) return sign && sign !== "+" ? "-inf" : "inf";
  if (item === "..." || item === "…") throw new Fault("This list was shortened with “…”. Paste all of it.");
  try {
    return exactNumber(item);
  } catch (error) {
    throw new Fault(`Value ${index + 1}: ${error.message}`);
  }
}
