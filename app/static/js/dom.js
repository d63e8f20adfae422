// Builds the page's elements. A string always becomes a text node, so users' text is never read as markup.

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** An attribute that is a function is a listener. Children that are false, null or "" are left out. */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

export function fill(element, ...children) {
  element.replaceChildren(...present(children));
}

/** Leaves unchanged text alone, so that a selection survives and a screen reader does not repeat it. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** `columns` are [title, a function from a row to its cell, and perhaps the cells' class]. */
export function table(label, columns, rows) {
  const head = el("tr", {}, columns.map(([title, , style]) => el("th", { scope: "col", class: style }, title)));
  const body = rows.map((row) =>
    el("tr", {}, columns.map(([title, cell, style]) => el("td", { "data-title": title, class: style }, cell(row)))));
  const scroller = { class: "table", role: "region", "aria-label": label, tabindex: 0 };
  return el("div", scroller, el("table", {}, el("thead", {}, head), el("tbody", {}, body)));
}

export const errorLine = () => el("p", { class: "error", role: "alert" });
export const hint = (...text) => el("p", { class: "hint" }, text);
export const warnings = (texts) => texts.map((text) => el("p", { class: "warning" }, text));

/** A button whose failure is told in the element `errors`. Disabling it meanwhile would lose the keyboard's focus. */
export function action(label, errors, work, style) {
  async function click() {
    if (button.ariaBusy) return;
    setText(errors, "");
    button.ariaBusy = "true";
    try {
      await work();
    } catch (error) {
      setText(errors, error.message);
    }
    button.ariaBusy = null;
  }
  const button = el("button", { type: "button", class: style, click }, label);
  return button;
}

/** Gives a function to call after a change. If that hid or removed the focused element, its argument takes over. */
export function holdFocus(within) {
  const focused = within.contains(document.activeElement) && document.activeElement;
  return (heir) => focused && !focused.offsetParent && heir.focus({ preventScroll: true });
}

export function unfold(element) {
  for (let fold = element; (fold = fold.parentElement?.closest("details")); ) fold.open = true;
}

/** A view's two columns: what is asked, and what came of it. */
export function columns(title, purpose, asked, answered) {
  return el("section", { class: "view", "aria-label": title },
    el("div", { class: "ask" }, el("h2", {}, title), el("p", { class: "purpose" }, purpose), asked),
    el("div", { class: "answer" }, answered));
}

/** On a narrow screen a result lies below its form, out of sight. Its `heart`, if given, must be seen whole. */
export function reveal(element, heart) {
  const { top } = element.getBoundingClientRect();
  const isLow = top > 0.6 * innerHeight || heart?.getBoundingClientRect().bottom > innerHeight;
  if (top < 0 || isLow) element.scrollIntoView();
}

export function save(blob, filename) {
  const address = URL.createObjectURL(blob);
  el("a", { href: address, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

export const saveLines = (lines, filename) => save(new Blob(lines.map((line) => `${line}\n`)), filename);

export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
