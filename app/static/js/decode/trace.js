// What each iteration did.

import { el, hint, table } from "../dom.js";
import { count, rounded } from "../format.js";

const ROWS_AT_EACH_END = 100;
const TRAJECTORIES = {
  converged: "The messages converged.",
  diverging: "The messages were growing without bound.",
  oscillating: "The messages were going round a cycle.",
};

export function traceCard({ trace, trajectory }) {
  if (!trace?.length) return null;
  const steps = trace.filter((_, row) => row < ROWS_AT_EACH_END || row >= trace.length - ROWS_AT_EACH_END);
  const columns = [
    ["Iteration", (step) => count(step.iteration)],
    ["Failed checks", bar(steps, "unsatisfied_checks")],
    ["Inconsistent bits", bar(steps, "inconsistent_bits")],
    ["Smallest message", (step) => rounded(step.smallest_message, 3)],
    ["Largest change", (step) => rounded(step.largest_change, 3)],
  ];
  return el("article", { class: "card trace" },
    el("h3", {}, "Trace"),
    trajectory in TRAJECTORIES && hint(TRAJECTORIES[trajectory]),
    steps.length < trace.length && hint(`The first and the last ${ROWS_AT_EACH_END} iterations.`),
    table("Trace", columns, steps));
}

function bar(steps, name) {
  const most = Math.max(1, ...steps.map((step) => step[name]));
  return (step) => {
    const element = el("span", { class: "bar" });
    element.style.setProperty("--share", step[name] / most);
    return [count(step[name]), element];
  };
}
