import {
  Card,
  download,
  FileButton,
  firstClick,
  InView,
  Problems,
  useDrop,
} from "../shared/controls.tsx";
import { duration, fileSize, grouped } from "../shared/format.ts";
import { useModel, type ViewProps } from "../shared/model.ts";
import type { JSX } from "../shared/preact.ts";
import { Attempt } from "./attempt.ts";
import type { Proved, Role } from "./prove_worker.ts";

const ROLES: readonly (readonly [Role, string])[] = [
  ["key", "Key"],
  ["witness", "Witness"],
  ["wasm", "Circuit"],
  ["input", "Input"],
];
const SIGNALS_SHOWN = 8;
const SNARKJS_INDENT = 1;

function Files({ attempt }: { attempt: Attempt }): JSX.Element {
  return (
    <ul class="list">
      {ROLES.flatMap(([role, title]) => {
        const file = attempt.files[role];
        if (!file) return [];
        const unused = attempt.files.witness && (role === "wasm" || role === "input");
        return (
          <li key={role}>
            <span class="muted role">{title}</span>
            <bdi class="grow">{file.name}</bdi>
            <span class="muted">{unused ? "not needed" : fileSize(file.size)}</span>
            <button
              type="button"
              class="quiet"
              aria-label={`Remove ${file.name}`}
              disabled={attempt.running}
              onClick={() => attempt.remove(role)}
            >
              ×
            </button>
          </li>
        );
      })}
    </ul>
  );
}

function Stages({ attempt: { stages, running, result } }: { attempt: Attempt }): JSX.Element {
  const total = stages[stages.length - 1].end! - stages[0].start;
  return (
    <Card title="Stages" action={!running && <span class="muted">{duration(total)} in all</span>}>
      <ol class="list">
        {stages.map(({ name, start, end, share }, index) => {
          const failed = !running && !result && index === stages.length - 1;
          return (
            <li key={index}>
              <span class={failed ? "mark bad" : "mark good"} aria-hidden="true">
                {failed ? "✗" : end && "✓"}
              </span>
              <span class="grow">{name}</span>
              {!end && (share && share < 0.99
                ? <progress key="share" aria-label={name} value={share} />
                : <progress aria-label={name} />)}
              <span class="muted">{duration((end ?? performance.now()) - start)}</span>
            </li>
          );
        })}
      </ol>
    </Card>
  );
}

function Result({ proof, publicSignals, verificationKey, valid, adapter }: Proved): JSX.Element {
  const files = {
    "proof.json": proof,
    "public.json": publicSignals,
    "verification_key.json": verificationKey,
  };
  const more = publicSignals.length - SIGNALS_SHOWN;
  return (
    <Card
      title="Proof"
      action={
        <span class={valid ? "tag good" : "tag bad"}>{valid ? "✓ verified" : "✗ invalid"}</span>
      }
    >
      <p class="muted">
        Groth16 on {proof.curve === "bn128" ? "BN254" : "BLS12-381"}, made on{" "}
        {adapter}. Public signals:
      </p>
      <pre>{publicSignals.slice(0, SIGNALS_SHOWN).join("\n") || "none"}{more > 0 && `\n… and ${grouped(more)} more`}</pre>
      <div class="row">
        {Object.entries(files).map(([name, contents]) => (
          <button
            type="button"
            key={name}
            aria-label={`Download ${name}`}
            onClick={() =>
              download(name, JSON.stringify(contents, null, SNARKJS_INDENT), "application/json")}
          >
            ↓ {name}
          </button>
        ))}
      </div>
      <p class="muted">snarkjs reads these as they are:</p>
      <pre>snarkjs groth16 verify verification_key.json public.json proof.json</pre>
    </Card>
  );
}

export function View({ active, hasGpu }: ViewProps): JSX.Element {
  const attempt = useModel(() => new Attempt());
  const { running, missing, result, stages, files } = attempt;
  useDrop(active, (data) => attempt.add([...data.files]));
  return (
    <div class="stack narrow">
      <h1>Make a Groth16 proof</h1>
      <p class="lead">
        For circom circuits on BN254 or BLS12-381. <strong>Nothing leaves this machine:</strong>
        {" "}
        your files are read, proved and verified in this browser.
      </p>
      <Card title="Files">
        <div class="drop">
          <p>
            Drop a <b>.zkey</b> with a <b>.wtns</b> witness, or with the circuit's <b>.wasm</b>{" "}
            and an <b>input.json</b>.
          </p>
          <fieldset class="row" disabled={running}>
            <FileButton multiple onFiles={(chosen) => attempt.add(chosen)}>Choose files</FileButton>
            <button type="button" onClick={() => attempt.useExample()}>Use the example</button>
            {attempt.isExample && attempt.hasOwnFiles && (
              <button
                type="button"
                onClick={() => attempt.useOwnFiles()}
              >
                Back to your files
              </button>
            )}
          </fieldset>
        </div>
        <Files attempt={attempt} />
        {attempt.isExample && (
          <p class="muted">
            The example shows that you know a matrix with a given determinant, without giving the
            matrix away. Its key is for trying out only.
          </p>
        )}
        <div class="row">
          <button
            type="button"
            class="primary"
            disabled={!hasGpu || !!missing}
            onClick={firstClick(() => running ? attempt.stop() : attempt.prove())}
          >
            {running ? "Stop" : "Prove"}
          </button>
          <span class="muted" role="status">
            {running
              ? stages.at(-1)?.name
              : result
              ? "Done."
              : missing && Object.values(files).some(Boolean) && `Add ${missing}.`}
          </span>
        </div>
        <Problems messages={attempt.problems} />
      </Card>
      {stages.length > 0 && <Stages attempt={attempt} />}
      {result && (
        <InView news={result}>
          <Result {...result} />
        </InView>
      )}
    </div>
  );
}
