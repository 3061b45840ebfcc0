/** Reads a workload file, whose `workload` key picks the schema of the others. */
import { InputError } from "../../src/gpu/errors.ts";
import { oneOf, suggest, within } from "../../src/io/input_errors.ts";
import { CATALOG } from "../views/catalog.ts";
import type { View } from "../views/view.ts";
import { readSettings, settingValue, splitSetting, validateSettings } from "./settings.ts";

export interface LoadedWorkload {
  readonly name: string;
  readonly view: View;
  readonly config: unknown;
}

function workloadName(chosen: unknown, otherKeys: readonly string[]): string {
  const misspelt = chosen === undefined && otherKeys.find((key) => suggest(key, ["workload"]));
  if (misspelt) throw new InputError(`${misspelt}: unknown key${suggest(misspelt, ["workload"])}`);
  const word = chosen === undefined || typeof chosen === "object" ? undefined : String(chosen);
  return oneOf("workload", word, Object.keys(CATALOG));
}

/** With no file the workload is `selfplay` with its defaults, unless `--set workload=…` says else. */
export async function loadWorkload(
  file: string | undefined,
  settings: readonly string[],
): Promise<LoadedWorkload> {
  const { workload: written, ...keys } = file === undefined
    ? { workload: "selfplay" }
    : await readSettings(file);
  const all = settings.map(splitSetting);
  const renames = all.filter(({ path }) => path.join() === "workload");
  const chosen = renames.length > 0 ? settingValue(renames.at(-1)!.text, undefined) : written;
  const name = await within(file ?? "--set", () => workloadName(chosen, Object.keys(keys)));
  const view = await CATALOG[name].load();
  const changes = all.filter((change) => !renames.includes(change));
  return { name, view, config: validateSettings(view.workload.schema, { file, keys, changes }) };
}
