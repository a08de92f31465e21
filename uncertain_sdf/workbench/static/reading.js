// The user's own cells or lines, with what was made of them.

import { element, options } from "./elements.js";
import { ask, button } from "./session.js";

const UNITS = ["%", "FIT", "/h", "/y", "h", "days", "months", "y"];

export function showReading(main) {
  ask("reading", {}, "view").then((found) => {
    if (!found) return;
    const scrolled = [...main.querySelectorAll(".sheet")].map((box) => [box.scrollLeft, box.scrollTop]);
    const focused = document.activeElement.ariaLabel;
    const marks = new Map();
    const body = found.sheets?.map((sheet) => grid(sheet, found, marks)) ?? [lines(found, marks)];
    main.replaceChildren(notes(found.notes, marks), ...body);
    main.querySelectorAll(".sheet").forEach((box, index) => box.scrollTo(...(scrolled[index] ?? [0, 0])));
    [...main.querySelectorAll("select")].find((select) => select.ariaLabel === focused)?.focus();
    if (!scrolled.length) marks.values().next().value?.closest(".sheet").scrollTo(firstMark(marks));
  });
}

function firstMark(marks) {
  const cell = marks.values().next().value;
  return { left: cell.offsetLeft - 400, top: cell.offsetTop - 200 };
}

function notes(all, marks) {
  if (!all.length) return element("p.done", {}, "All was read, with no error, doubt or warning.");
  const goTo = (cell) => () => {
    cell.scrollIntoView({ block: "center", inline: "center" });
    cell.focus({ preventScroll: true });
  };
  const item = (note) =>
    element("li", {}, element(`span.pill.marked.${note.kind}`, {}, note.kind), ` ${note.text} `,
      marks.has(note) && button("Show", goTo(marks.get(note)), "button.link"));
  return element("ul.notes", { tabIndex: 0, ariaLabel: "Errors, doubts and warnings" }, all.map(item));
}

function mark(cell, found, marks) {
  if (!found.length) return cell;
  for (const note of found) marks.set(note, cell);
  cell.classList.add("marked", found[0].kind);
  return Object.assign(cell, { tabIndex: -1, title: found.map((note) => `${note.kind}: ${note.cause}`).join("\n") });
}

const leftOut = (count, noun) => count > 0 && element("p.hint", {}, `${count} more ${noun} are read, but not shown.`);

function lines({ lines, notes, left_out }, marks) {
  const rows = lines.flatMap(([number, text]) => {
    const here = notes.filter((note) => note.row === number);
    return [
      element("tr", {}, element("td.number", {}, number), mark(element("td.line", {}, text), here, marks)),
      here.map((note) => element("tr", {}, element("td"), element("td.line.problem", {}, `↑ ${note.kind}: ${note.cause}`))),
    ];
  });
  return element("section", {}, element("div.sheet", { tabIndex: 0 }, element("table", {}, rows)), leftOut(left_out, "lines"));
}

/** A drop-down that takes effect with its button, so that arrow keys can pass over the choices. */
function chooser(key, label, choices, units = []) {
  const first = [["", "Say what it is…"], ["ignore", "Ignore it"]];
  const what = element("select", { ariaLabel: `What ${label} is` }, options([...first, ...choices]));
  const unitOptions = options([["", "Unit as written"], ...units.map((unit) => [unit, unit])]);
  const unit = element("select", { ariaLabel: `The unit of ${label}`, hidden: true }, unitOptions);
  const meaning = () => (unit.value && !unit.hidden ? `${what.value} [${unit.value}]` : what.value);
  const save = button("Save", () => ask("columns", { name: key, meaning: meaning() }), "button.primary");
  Object.assign(save, { hidden: true, ariaLabel: `Save what ${label} is` });
  what.onchange = () => {
    save.hidden = !what.value;
    unit.hidden = !units.length || ["", "ignore"].includes(what.value);
  };
  return [what, unit, save];
}

function grid(sheet, { notes, kinds }, marks) {
  const here = notes.filter((note) => note.sheet === sheet.name);
  const isRead = sheet.header > 0 || !sheet.key;
  const heading = ({ letters, meaning, unit, key }) =>
    element("th", {}, element("div.hint", {}, letters), isRead && meaning, unit && ` [${unit}]`,
      key && (isRead || notes.some((note) => note.kind === "error")) && chooser(key, `column ${letters}`, sheet.choices, UNITS));
  const row = ([number, texts]) => {
    const inRow = here.filter((note) => note.row === number);
    const cell = (text, index) =>
      mark(element("td", {}, text), inRow.filter((note) => note.column === sheet.columns[index].letters), marks);
    const start = mark(element("td.number", {}, number), inRow.filter((note) => !note.column), marks);
    return element(number === sheet.header ? "tr.heading" : "tr", {}, start, texts.map(cell));
  };
  const head = element("thead", {}, element("tr", {}, element("th"), sheet.columns.map(heading)));
  const title = element("h3", {}, `${sheet.name || "The table"}: ${sheet.meaning}`);
  return element("section", {},
    element("div.bar.filters", {}, title, sheet.key && chooser(sheet.key, `the sheet ${sheet.name}`, kinds)),
    element("div.sheet", { tabIndex: 0 }, element("table", {}, head, element("tbody", {}, sheet.rows.map(row)))),
    leftOut(sheet.left_out, "rows"));
}
