// With no file: somewhere to drop one, and the examples.

import { element } from "./elements.js";
import { request } from "./server.js";
import { ask, button, session } from "./session.js";

export async function upload(file) {
  if (file && (await ask(`upload?name=${encodeURIComponent(file.name)}`, file, "open"))) session.opened();
}

export function showStart(main) {
  const input = element("input", { type: "file", onchange: () => upload(input.files[0]) });
  const open = (title) => async () => (await ask("example", { model: title }, "open")) && session.opened();
  const choices = (titles) => element("div.choices", {}, titles.map((title) => button(title, open(title))));
  main.replaceChildren(
    element("div.drop", {},
      element("h2", {}, "Drop a SIF list, a study or another tool's model here"),
      element("label", {}, "Or choose one: ", input),
      element("p.hint", {}, "It stays on this computer. To have each save show here, start with: usdf open FILE")));
  request("GET", "examples").then(({ case_studies, templates }) => {
    if (!input.isConnected) return;
    main.append(
      element("h2", {}, "Case studies"), choices(case_studies),
      element("h2", {}, "Templates"), choices(templates),
      element("p.hint", {}, "All their figures are illustrative. For a copy to edit: usdf new sif_list -o plant.xlsx"));
  });
}
