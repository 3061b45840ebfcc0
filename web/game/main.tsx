/** The page of one game, where a visitor plays against its bot. */
import { useOffline } from "../offline/use_offline.ts";
import { Problems } from "../shared/controls.tsx";
import { grouped } from "../shared/format.ts";
import { useModel } from "../shared/model.ts";
import { type JSX, render, useEffect, useState } from "../shared/preact.ts";
import { hasWebGpu, NoGpu } from "../shared/webgpu.tsx";
import { Actions } from "./actions.tsx";
import type { Manifest } from "./manifest.ts";
import { Controls, LastMoves, Settings } from "./panels.tsx";
import { Position } from "./position.tsx";
import { Table } from "./table.ts";
import { lastMoveOf, statusOf } from "./words.ts";

const manifest: Manifest = JSON.parse(document.body.dataset.manifest!);

function Game({ table }: { table: Table }): JSX.Element {
  const shown = table.shown!;
  const scene = { ...shown, seat: table.seat };
  const waiting = shown.moves !== table.moves && shown.position.player === table.seat;
  return (
    <div class="game">
      <section class="card" aria-label="Game">
        <div aria-live="polite">
          <header class="row spread">
            <h2 class="status">{table.problem ? "Stopped." : waiting ? "…" : statusOf(scene)}</h2>
            {shown.score !== undefined && <span>Score {grouped(shown.score)}</span>}
          </header>
          <p class="last muted">{lastMoveOf(scene, shown.moves)}</p>
        </div>
        <Position table={table} viewFile={manifest.view} />
        {table.seat !== null && <Actions table={table} />}
        <Controls table={table} scene={scene} />
      </section>
      <div class="stack">
        <Settings table={table} scene={scene} />
        <LastMoves table={table} scene={scene} />
      </div>
    </div>
  );
}

function Page(): JSX.Element {
  const table = useModel(() => new Table(manifest));
  const [hasGpu, setHasGpu] = useState(true);
  useEffect(() => {
    hasWebGpu().then((found) => found ? table.resume() : setHasGpu(false));
  }, []);
  const { shown, problem, notice } = table;
  const offline = useOffline(shown !== undefined);
  return (
    <>
      <h1>{manifest.title}</h1>
      <main>
        {!hasGpu && <NoGpu />}
        <Problems messages={[problem, notice]} />
        {problem && (
          <button type="button" class="retry" onClick={() => location.reload()}>Try again</button>
        )}
        {shown && <Game table={table} />}
        {hasGpu && !shown && !problem && (
          <p class="loading" role="status">Loading the bot, and compiling it for your GPU…</p>
        )}
      </main>
      <footer>
        The bot runs on your own GPU, with Kiln{offline && ", and works offline"}.{" "}
        <a href={manifest.licences}>Licences</a>
      </footer>
    </>
  );
}

document.body.replaceChildren();
render(<Page />, document.body);
