// The server speaks of fields by their names in the API, and the page by their labels.

/** Quoted text, which may be the user's own; or a name, with what may stand around it. */
const MENTION = /“[^”]*”|'[^' ]*'|"[^" ]*"|\b(pass |the limit )?([a-z]\w*)(?:( = |=)("?)([\w-]+(?:[.,]\d+)*)\4)?/g;
/** Other plain names, such as "holds", are more often English. */
const JARGON = /_|^(llr|beta|rho|lambda|dv|dc|certify|rv|mcs|prbs|wms|amp|trmp)$/;

export function inLabels(message, fields) {
  const menus = fields.filter(({ shared }) => !shared).flatMap(({ control }) => [...(control.options ?? [])]);
  const titleOf = (value, options) => [...(options ?? [])].find((each) => each.value === value)?.text;
  return message.replace(MENTION, (mention, before = "", name, sign, _, value) => {
    if (before === "the limit ") return value ? `this server’s limit of ${value}` : mention;
    if (!name || !(before || sign === "=" || JARGON.test(name))) return mention;
    const named = fields.find((each) => [each.name.split(".").at(-1), ...(each.aliases ?? [])].includes(name));
    if (!named) return (!before && !sign && titleOf(name, menus)) || mention;
    const setting = value && (titleOf(value.toLowerCase(), named.control.options) ?? value);
    if (before) return `set “${named.label}”${value ? ` to ${setting}` : ""}`;
    return `“${named.label}”${value ? ` = ${setting}` : ""}`;
  });
}
