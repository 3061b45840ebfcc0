import type { Manifest } from "../../web/game/manifest.ts";
import { html } from "../report/html.ts";

/** A user's view may style its elements and draw its own images. Nothing comes from another host. */
const POLICY =
  "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; " +
  "base-uri 'none'; form-action 'none'";

const LOADING = "Loading… If this stays, reload. The page needs JavaScript and a web server.";

/** The index.html of a game's site. Its script replaces the body's text. */
export function gamePage(
  manifest: Manifest,
  { main, icon, style }: Record<"main" | "icon" | "style", string>,
): string {
  return html`
    <!DOCTYPE html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta name="color-scheme" content="light dark">
        <meta http-equiv="Content-Security-Policy" content="${POLICY}">
        <title>${manifest.title}</title>
        <link rel="icon" href="${icon}">
        <link rel="stylesheet" href="${style}">
        <script type="module" src="${main}"></script>
      </head>
      <body data-manifest="${JSON.stringify(manifest)}">
        <p class="loading">${LOADING}</p>
      </body>
    </html>
  `.markup.trimStart();
}
