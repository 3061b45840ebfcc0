/** Times work in a release and in this checkout, and prints a table as it goes. */
import { messageOf } from "../../src/gpu/errors.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { markdownTable } from "../../tasks/lib/format.ts";
import { print, tell } from "../../tasks/lib/terminal.ts";
import { ROOT } from "../../tests/support/tasks.ts";
import { type Checkout, openCheckout, type Subject } from "../checkout.ts";
import { inTurn, medianTimes, ratioText } from "../in_turn.ts";
import { entriesNamed } from "./catalogue.ts";
import { type Verdict, verdictOf } from "./verdict.ts";

/** Shorter work is repeated, since one pause of the machine would be much of its time. */
const LEAST_MS = 200;
const HEADINGS = ["Name", "Work", "Release", "Now", "Time (95% interval)", "Rounds", "Verdict"];
const NOT_TIMED = ["", "", "", ""];

async function timed(subject: Subject, release: Checkout, today: Checkout): Promise<Verdict> {
  await using owner = new AsyncDisposableStack();
  const sides = [await subject(release, owner), await subject(today, owner)] as const;
  return await verdictOf(inTurn(sides, LEAST_MS));
}

/** Gives the exit status, which is 1 if any of the work that `words` name is slower, or fails. */
export async function compareWith(place: string, words: readonly string[]): Promise<number> {
  const entries = entriesNamed(words);
  quietenMesa();
  const [release, today] = [await openCheckout(place), await openCheckout(ROOT)];
  const faults: string[] = [];
  print(markdownTable(HEADINGS, []));
  for (const { name, title, since, variable, subject } of entries) {
    const show = (...cells: string[]): void => print(`| ${[name, title, ...cells].join(" | ")} |`);
    if (!(since in release.kiln)) show(...NOT_TIMED, "new");
    else if (variable && !Deno.env.get(variable)) show(...NOT_TIMED, `needs ${variable}`);
    else {
      try {
        const { slower, time, pairs } = await timed(subject, release, today);
        show(...medianTimes(pairs), ratioText(time), `${pairs.length}`, slower ? "SLOWER" : "ok");
        if (slower) faults.push(`${name} takes ${time.ratio.toFixed(2)} times the release's time`);
      } catch (error) {
        show(...NOT_TIMED, "FAILED");
        faults.push(`${name} failed: ${messageOf(error)}`);
      }
    }
  }
  for (const fault of faults) tell(`error: ${fault}`);
  return faults.length > 0 ? 1 : 0;
}
