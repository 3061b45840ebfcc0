/** Markup that is safe to insert. Only {@linkcode html} makes it, so text always gets escaped. */
export class Html {
  private constructor(readonly markup: string) {}

  static template(parts: readonly string[], values: readonly Content[]): Html {
    return new Html(parts.reduce((done, part, i) => done + render(values[i - 1]) + part));
  }
}

export type Content = Html | string | number | readonly Content[];

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (typeof content === "object") return content.map(render).join("");
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template tag that escapes every value except other markup. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Html {
  return Html.template(parts, values);
}
