// A clickable board: deno task web --game connect_four --view examples/connect_four_view.js
/** @type {import("../web/game/view.ts").GameView} */
export default function draw(element, { actions, hint, play }) {
  element.style = "display: flex; max-width: 420px; margin: auto; background: #1d4fa8";
  for (let column = 0; column < 7; column++) {
    const discs = actions.flatMap((action, ply) =>
      action === column ? ["red", "gold"][ply % 2] : []
    );
    const button = element.appendChild(document.createElement("button"));
    button.ariaLabel = `Column ${column}: ${discs.join(", ")}`;
    button.style = `flex: 1; padding: 4px; border: 0; background: ${
      column === hint ? "#7af" : "none"
    }`;
    button.onclick = () => play(column);
    for (let row = 5; row >= 0; row--) {
      button.appendChild(document.createElement("div")).style =
        `aspect-ratio: 1; margin: 6px 0; border-radius: 50%; background: ${discs[row] ?? "Canvas"}`;
    }
  }
}
