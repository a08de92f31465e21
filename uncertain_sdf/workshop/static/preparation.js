// The facilitator's view of the questions and the experts.

import { byId, downloadLink, element, options, say, show, unitOptions } from "./elements.js";

const contexts = new Map(); // as typed, by parameter
let kinds = {};

const button = (id, text, about, onclick) =>
  element("button", { id, type: "button", onclick, ariaLabel: `${text}: ${about}` }, text);

export function startPreparation(act) {
  for (const [id, path] of [["add-seed", "seeds"], ["add-expert", "experts"]]) {
    const form = byId(id);
    form.onsubmit = async (event) => {
      event.preventDefault();
      const sent = Object.fromEntries(new FormData(form));
      if ((await act("POST", path, sent)) === undefined) return;
      for (const own of form.querySelectorAll("input")) {
        if (own.value === sent[own.name]) own.value = "";
      }
    };
  }
  byId("add-seed").elements.kind.onchange = showUnits;
}

function showUnits() {
  const { kind, unit } = byId("add-seed").elements;
  show(unit, kinds[kind.value], unitOptions);
}

export function showPreparation({ parameters, asked, experts, choices, url, round }, act) {
  kinds = choices.kinds;
  show(byId("add-seed").elements.kind, Object.keys(kinds).map((own) => [own, own]), options);
  showUnits();
  const askedAs = (name) => asked.find((own) => own.title === name);
  show(byId("parameters"), [parameters, asked], () =>
    parameters.map((own, index) => parameter(own, `parameter-${index}`, askedAs(own.name), act)),
  );
  show(byId("seeds"), asked.filter((own) => own.is_seed), (seeds) =>
    seeds.map(({ id, title }) => {
      const withdraw = button(`seed-${id}`, "Withdraw", title, () => act("DELETE", `questions/${id}`));
      return element("div.item.asked.bar", {}, element("h3", {}, title), withdraw);
    }),
  );
  show(byId("experts"), [experts, asked.length, round], () =>
    experts.map((own) => expert(own, asked.length, url, round, act)),
  );
}

function parameter({ name, written, effect, context }, id, question, act) {
  const input = element("input", {
    id: `${id}-context`,
    value: contexts.get(name) ?? context,
    placeholder: "Context for the experts",
    ariaLabel: `Context: ${name}`,
    maxLength: 4000,
    oninput: () => contexts.set(name, input.value),
  });
  const ask = (event) => {
    event.preventDefault();
    act("POST", "questions", { name, context: input.value });
  };
  const withdraw = () => act("DELETE", `questions/${question.id}`);
  return element(
    question ? "form.item.asked" : "form.item",
    { onsubmit: ask },
    element("h3", {}, name),
    element("p.hint", {}, question && "Asked. ", `Now ${written}. Would narrow by ${effect}.`),
    element(
      "div.bar",
      {},
      input,
      button(`${id}-ask`, question ? "Save" : "Ask", name, ask),
      question && button(`${id}-withdraw`, "Withdraw", name, withdraw),
    ),
  );
}

function expert({ id, name, token, done }, count, url, round, act) {
  const path = `experts/${id}`;
  const own = (key, text, onclick) => button(`expert-${id}-${key}`, text, name, onclick);
  const invite = async () => {
    const code = await act("GET", `${path}/code`);
    if (code) showInvitation(name, `${url}/#${token}`, code.image);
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
    "div.item",
    {},
    element("h3", {}, name, " ", element("span.hint", {}, progress)),
    element(
      "div.bar",
      {},
      token && own("invite", "Show link", invite),
      own("link", token ? "Revoke" : "New link", toggle),
      count > 0 && [own("download", "Questionnaire", download), own("upload", "Read back", upload)],
    ),
  );
}

/** One link at a time, and only on request, since this page may be on a projector. */
function showInvitation(name, link, image) {
  const dialog = byId("invitation");
  const onfocus = (event) => event.target.select();
  const isLocal = /^(localhost|127\.|\[::1\])/.test(new URL(link).host);
  dialog.replaceChildren(
    element("h2", {}, `For ${name} alone`),
    element("img", { src: image, alt: "QR code of the link" }),
    element("label", {}, "Link", element("input", { value: link, readOnly: true, onfocus })),
    element("p.hint", {}, isLocal ? "It works on this computer only. For phones, use --host." : ""),
    element("button", { onclick: () => dialog.close() }, "Close"),
  );
  dialog.showModal();
}
