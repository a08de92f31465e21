// The facilitator's view of the experts, and their links.

import { button, foldedForm, keyed } from "./controls.js";
import { byId, downloadLink, element, say, show } from "./elements.js";

export function showExperts({ experts, asked, url, round }, act) {
  keyed(byId("experts"), experts, (own) => own.id, (own, [head, form]) => {
    const { id, name, field, interests } = own;
    show(head, [own, asked.length, round], () => expert(own, asked.length, url, round, act));
    const fields = [["field", "Field", field], ["interests", "Declared interests", interests]];
    show(form, fields, () => foldedForm("Field and interests", name, fields, (sent) => act("POST", `experts/${id}`, sent)));
  });
}

function expert({ id, name, token, done, seeds_passed }, count, url, round, act) {
  const path = `experts/${id}`;
  const own = (key, text, onclick) => button(`expert-${id}-${key}`, text, name, onclick);
  const invite = async () => {
    const code = await act("GET", `${path}/code`);
    if (code) showLink(`For ${name} alone`, `${url}/#${token}`, code.image);
  };
  const download = async () => {
    const content = await act("GET", `${path}/questionnaire`);
    if (content) downloadLink(`Round ${round} - ${name}.xlsx`, content).click();
  };
  const upload = () => {
    const input = element("input", { type: "file", accept: ".xlsx,.csv" });
    input.onchange = async () => {
      const read = await act("POST", `${path}/questionnaire`, input.files[0]);
      if (read) say(byId("notice"), `Answers read for ${name}: ${read.answers}.`);
    };
    input.click();
  };
  const toggle = () => act(token ? "DELETE" : "POST", `${path}/link`);
  const progress = [count > 0 && `${done} of ${count} done. `, !token && "The link is revoked."];
  return element(
    "div",
    {},
    element("h3", {}, name, " ", element("span.hint", {}, progress)),
    element(
      "div.bar",
      {},
      token && own("invite", "Show link", invite),
      own("link", token ? "Revoke" : "New link", toggle),
      count > 0 && [own("download", "Questionnaire", download), own("upload", "Read back", upload)],
    ),
    seeds_passed > 0 && element("div.bar", {},
      element("p.problem", {}, `Seed questions passed: ${seeds_passed}. Everyone is scored on as few as this expert answers.`),
      own("again", "Ask again", () => act("POST", `${path}/seeds`))),
  );
}

/** One link at a time, and only on request, since others may see this screen. */
export function showLink(title, link, image, renew) {
  const dialog = byId("invitation");
  const onfocus = (event) => event.target.select();
  const isLocal = /^(localhost|127\.|\[::1\])/.test(new URL(link).host);
  dialog.replaceChildren(element("div", {},
    element("h2", {}, title),
    image && element("img", { src: image, alt: "QR code of the link" }),
    element("label", {}, "Link", element("input", { value: link, readOnly: true, onfocus })),
    element("p.hint", {}, isLocal ? "It works on this computer only. For phones, use --host." : ""),
    element("div.bar", {},
      element("button", { onclick: () => dialog.close() }, "Close"),
      renew && element("button", { onclick: renew }, "Revoke, and make a new one"))));
  if (!dialog.open) dialog.showModal();
}
