// What can be taken away beside the report: its tables, its fit and its request.

import { element } from "./dom.js";
import { asText, post } from "./service.js";

const ONLY_OF_A_REPORT = ["title", "unit", "forecast", "replacement", "plan", "p_values"];
const NUMBER = /^-?\d+(\.\d+)?(e-?\d+)?%?$/;
// Where the list separator is a semicolon, a spreadsheet starts a new cell at one.
const STARTS_A_FORMULA = /(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g;

export function save(name, text, type) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function csvCell(text) {
  if (NUMBER.test(text)) return text;
  return `"${text.replace(STARTS_A_FORMULA, "$1'").replaceAll('"', '""')}"`;
}

/** Every table of the report, under its section's heading and its own caption. */
export function tablesAsCsv(report) {
  const textOf = (node) => node.textContent.trim();
  const lines = [];
  let heading = "";
  for (const node of report.querySelectorAll("h2, table")) {
    if (node.matches("h2")) heading = textOf(node);
    else {
      const rows = [...node.rows].map(({ cells }) => [...cells].map(textOf));
      lines.push([heading, textOf(node.caption)], ...rows, []);
    }
  }
  // The byte order mark tells Excel that this is UTF-8.
  return `\ufeff${lines.map((cells) => cells.map(csvCell).join(",")).join("\r\n")}`;
}

/** The one fit; or, as the command line writes them, the fits of the groups by name. */
export async function savedFit({ file, fields }) {
  const ofFit = Object.entries(fields).filter(([name]) => !ONLY_OF_A_REPORT.includes(name));
  const asked = { interval_method: "auto", ...Object.fromEntries(ofFit), save: true };
  const route = `v1/files/${fields.model ? "fit" : "compare"}`;
  const { saved, groups } = JSON.parse(await post(route, file, asked, "Saving the fit"));
  if (saved) return { saved, missing: [] };
  const fitted = groups.filter(({ error }) => !error);
  const sources = fitted.map((own) => [own.name, { saved: (own.fit ?? own.comparison).saved }]);
  return { saved: Object.fromEntries(sources), missing: groups.filter(({ error }) => error) };
}

const forTheShell = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** For a POSIX shell. Pasted columns are in the command; a file is read from the same folder. */
export function curlCommand({ file, fields }, pastedText, needsKey) {
  const forCurl = (name) => `"${name.replace(/["\\]/g, "\\$&")}"`;
  const source = pastedText ? `-;filename=${forCurl(file.name)}` : forCurl(`./${file.name}`);
  // Unlike --form, --form-string never takes a value that starts with @ or < for a file's name.
  const field = ([name, value]) => `--form-string ${forTheShell(`${name}=${asText(value)}`)}`;
  const words = [
    `curl --fail-with-body ${forTheShell(new URL("v1/files/report", document.baseURI).href)}`,
    ...(needsKey ? ['--header "X-API-Key: $HAZFIT_API_KEY"'] : []),
    `--form ${forTheShell(`file=@${source}`)}`,
    ...Object.entries(fields).map(field),
    "--output report.html",
  ];
  const input = pastedText ? `printf %s ${forTheShell(pastedText)} |\n` : "";
  return `${input}${words.join(" \\\n  ")}\n`;
}
