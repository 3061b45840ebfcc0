import { type Content, Html, html } from "./html.ts";
import style from "./style.css" with { type: "text" };

export interface PageHeading {
  readonly title: string;
  /** The file that the page is about. */
  readonly source?: string;
  readonly adapter: string;
}

/** For Kiln's own CSS, which is not escaped. */
export function styleSheet(css: string): Html {
  return Html.template([`<style>${css}</style>`], []);
}

/** A whole page. It has no script, and its policy forbids loading anything. */
export function page({ title, source, adapter }: PageHeading, body: Content): string {
  return html`
    <!DOCTYPE html>
    <html lang="en">
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
      <title>Kiln: ${title}</title>
      ${styleSheet(style)}
      <h1>Kiln: ${title}</h1>
      <p class="note">${source ? `${source} on ` : "On "}${adapter}</p>
      ${body}
    </html>
  `.markup.trimStart();
}

export function section(title: string, note: string, body: Content): Html {
  return html`<h2>${title}</h2><p class="note">${note}</p>${body}`;
}

export function table(headings: readonly string[], rows: readonly (readonly Content[])[]): Html {
  const head = headings.map((heading) => html`<th>${heading}</th>`);
  const body = rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>`);
  return html`<table><tr>${head}</tr>${body}</table>`;
}

export function textLines(lines: readonly string[]): Content {
  return lines.map((line) => html`<div>${line}</div>`);
}
