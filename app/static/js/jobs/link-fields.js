// The fields of what a simulation sends, and of the channel that it goes through.

import { choices } from "../choices.js";
import { codeFields } from "../codes/choice.js";
import { field, onlyWhen, textBox } from "../field.js";
import { matrices, number, sweep, whole } from "../numbers.js";

export const SWEEP_HINT = "A list, or first:last:step.";
const SENT = { code: "A code’s words", mcs: "5G transport blocks, by MCS", sizes: "5G transport blocks, by size" };
const FIRST_POINTS = { ebn0_db: "1:4:0.5", esn0_db: "-2:1:0.5", sigma: "1:0.7:-0.05", p: "0.04:0.1:0.01" };

/** The field of the channel that holds its points. */
export const axisOf = ({ channel }) => Object.keys(choices.axes).find((name) => channel[name]);

const axesOf = (texts) => Object.keys(choices.channels[texts["channel.type"]].parameters);
const hasSeveralAxes = (texts) => axesOf(texts).length > 1;
const sends = (...kinds) => (texts) => kinds.includes(texts.sends);

export function sentFields() {
  const block = (name, label, value, rules) =>
    field(`block.${name}`, label, { about: choices.block[name], value, read: whole, half: true, ...rules });
  return [
    field("sends", "What is sent", { options: SENT, sent: false }),
    ...onlyWhen(sends("code"), codeFields()),
    ...onlyWhen(sends("mcs"), [
      block("mcs", "MCS", 5), block("table", "MCS table", 1),
      block("prbs", "Resource blocks", 10), block("symbols_per_prb", "Symbols a PRB", 132),
    ]),
    ...onlyWhen(sends("sizes"), [
      block("size", "Block size A", 984), block("bits", "Bits sent G", 2640),
      block("rate", "Code rate R", 0.37, { read: number }), block("bits_per_symbol", "Bits a symbol Q", 2),
    ]),
    ...onlyWhen(sends("mcs", "sizes"), [
      block("layers", "Layers", 1),
      block("tbs_lbrm", "Limited buffer", null, { placeholder: "None", optional: true }),
      field("rv", "Redundancy versions", {
        value: "0, 2, 3, 1", read: sweep, hint: "For HARQ: a block is sent again while its CRC fails.",
      }),
    ]),
  ];
}

/** The `main` fields and the `other` ones. */
export function channelFields() {
  const option = (name, label, { when = () => true, ...rules }) =>
    field(`channel.${name}`, label, {
      about: choices.channel[name], half: true, optional: true, ...rules,
      when: (texts) => choices.channels[texts["channel.type"]].takes.includes(name) && when(texts),
    });
  // A transport block brings its own modulation.
  const isNamed = (texts) => texts.sends === "code" && !texts["channel.constellation"].trim();
  const severalAxes = Object.values(choices.channels)
    .map(({ parameters }) => Object.keys(parameters))
    .find((axes) => axes.length > 1);
  return {
    main: [
      field("channel.type", "Channel", { about: choices.channel.type, half: true }),
      option("modulation", "Modulation", { when: isNamed }),
      field("axis", "Noise given as", {
        options: Object.fromEntries(severalAxes.map((axis) => [axis, choices.axes[axis].replace(" (dB)", "")])),
        sent: false, half: true, when: hasSeveralAxes,
      }),
      ...Object.keys(choices.axes).map(pointsField),
    ],
    other: [
      option("demapper", "Demapper", {}),
      option("ring_ratios", "Ring ratios", {
        placeholder: "The code’s", read: sweep,
        when: (texts) => isNamed(texts) && texts["channel.modulation"].endsWith("apsk"),
      }),
      option("dither", "Dither", { read: number }),
      option("constellation", "Constellation of your own", {
        control: textBox(2), read: (text) => matrices(text).flat(), half: false,
        hint: "A line for each label: real, imaginary.",
      }),
    ],
  };
}

function pointsField(axis) {
  const when = (texts) => axis === (hasSeveralAxes(texts) ? texts.axis : axesOf(texts)[0]);
  const points = axis === "tables"
    ? {
      control: textBox(4), value: "0.9 0.07 0.03\n0.02 0.1 0.88", read: matrices,
      hint: "Two rows, P(output | 0) and P(output | 1). An empty line starts the next point’s.",
    }
    : { value: FIRST_POINTS[axis], read: sweep, half: true, hint: SWEEP_HINT };
  return field(`channel.${axis}`, choices.axes[axis], { ...points, when });
}
