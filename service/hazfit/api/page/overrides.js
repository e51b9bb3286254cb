// Every option of the reader, by hand. The list comes from the service's own schema.

import { byId, element, hint, option, problemBox, withCode } from "./dom.js";
import { nameOf } from "./reading.js";
import { get } from "./service.js";

const box = byId("override-fields");
let inForce = {};

/** Calls `edited` at each keystroke and `apply` at the end, with the options that are filled in. */
export function watchOverrides({ edited, apply }) {
  const form = byId("overrides-form");
  const filledIn = () => Object.fromEntries([...new FormData(form)].filter(([, value]) => value));
  byId("overrides").ontoggle = async ({ target }) => {
    if (!target.open || box.querySelector("input")) return;
    try {
      box.replaceChildren(...fieldsIn(await get("openapi.json")));
      showOverrides(inForce);
    } catch (problem) {
      box.replaceChildren(problemBox(problem));
    }
  };
  form.oninput = () => edited(filledIn());
  form.onsubmit = (event) => {
    event.preventDefault();
    apply(filledIn());
  };
}

export function showOverrides(fields) {
  inForce = fields;
  for (const input of box.querySelectorAll("input")) input.value = fields[input.name] ?? "";
}

export function suggestColumns(columns) {
  byId("column-names").replaceChildren(...columns.map((column) => option(nameOf(column, columns))));
}

function fieldsIn({ paths, components }) {
  const { schema } = paths["/v1/files/read"].post.requestBody.content["multipart/form-data"];
  const { file, ...options } = components.schemas[schema.$ref.split("/").pop()].properties;
  return Object.entries(options).map(([name, { description }]) => {
    const input = element("input", { name, autocomplete: "off", spellcheck: false });
    if (name.endsWith("_column")) input.setAttribute("list", "column-names");
    return element("label", {}, element("code", {}, name), input, hint(withCode(description)));
  });
}
