/** Reads a workload file, whose `workload` key picks the schema of the others. */
import { within } from "../../src/io/input_errors.ts";
import { workloadName, workloadNamed } from "../../src/workloads/catalog.ts";
import type { Workload } from "../../src/workloads/workload.ts";
import { CATALOG } from "../views/catalog.ts";
import type { View } from "../views/view.ts";
import { readSettings, settingValue, splitSetting, validateSettings } from "./settings.ts";

export interface LoadedWorkload {
  readonly name: string;
  readonly workload: Workload<unknown, object>;
  readonly view: View;
  readonly config: unknown;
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
  const [workload, view] = await Promise.all([workloadNamed(name), CATALOG[name].load()]);
  const changes = all.filter((change) => !renames.includes(change));
  return {
    name,
    workload,
    view,
    config: validateSettings(workload.schema, { file, keys, changes }),
  };
}
