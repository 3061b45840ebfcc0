import { assert, assertEquals } from "@std/assert";
import { existsSync } from "node:fs";
import { posix } from "node:path";
import * as kiln from "../../mod.ts";
import { workloadReference } from "../../tasks/docs/workload_reference.ts";
import { ROOT } from "../support/tasks.ts";
import { filesIn, readProjectFile } from "../support/tree.ts";

const BASE = ["gpu", "io", "deps"];
const DOMAINS = ["mcts", "forest", "learning", "games", "othello", "curves", "groth16", "oracle"];

/** The other folders of src/ that each may import. */
const MAY_IMPORT: Record<string, string[]> = {
  deps: [],
  gpu: [],
  io: ["gpu"],
  runtime: BASE,
  search: ["oracle", "runtime", ...BASE],
  // These two hold only their entry points.
  mcts: ["search", "runtime", ...BASE],
  forest: ["search", "mcts", "oracle", "runtime", ...BASE],
  learning: ["search", "mcts", "forest", "oracle", "runtime", ...BASE],
  games: ["search", "mcts", "runtime", ...BASE],
  othello: ["search", "mcts", "runtime", ...BASE],
  curves: ["runtime", ...BASE],
  groth16: ["curves", "runtime", ...BASE],
  oracle: ["runtime", ...BASE],
  workloads: ["search", ...DOMAINS, "runtime", ...BASE],
  service: ["workloads", "groth16", "runtime", ...BASE],
  doctor: ["workloads", "search", ...DOMAINS, "runtime", ...BASE],
};

const needsDeno = (path: string) => /^src\/(service|workloads\/host)\//.test(path);
const DENO_ENTRIES = ["./workloads", "./service"];

const codeOf = (path: string) => readProjectFile(path).replace(/\/\*[^]*?\*\/|^\s*\/\/.*/gm, "");

function importsOf(path: string) {
  const found = codeOf(path).matchAll(
    /(?:^import |^(?:import|export|\})[^"`\n]* from |import\(|new URL\()"([^"]+)"(?:;| with|\)|, import)/gm,
  );
  return [...found].map(([, name]) =>
    name.startsWith(".") ? posix.join(posix.dirname(path), name) : name
  );
}

Deno.test("imports point one way, and src/ needs no import map", () => {
  const wrong = filesIn("src", ".ts").flatMap((path) => {
    const layer = path.split("/")[1];
    const allowed = [layer, ...MAY_IMPORT[layer]].map((folder) => `src/${folder}/`);
    allowed.push(layer === "deps" ? "npm:" : `shaders/${layer}/`);
    if (needsDeno(path)) allowed.push("node:");
    if (layer === "service") allowed.push("npm:", "deno.json");
    return importsOf(path).filter((target) => !allowed.some((start) => target.startsWith(start)))
      .map((target) => `${path} imports ${target}`);
  });
  assertEquals(wrong, []);
});

const SEARCH_ORDER = ["game", "tree", "policy", "single", "batch", "play"];

Deno.test("each folder of the search uses only those before it, and neither kind the other", () => {
  const includesOf = (path: string) =>
    [...codeOf(path).matchAll(/#include "(search\/\w+\/.*)"/g)].map(([, name]) =>
      `shaders/${name}`
    );
  const wrong = [...filesIn("src/search", ".ts"), ...filesIn("shaders/search", ".wgsl")].flatMap(
    (path) => {
      const own = path.split("/")[2];
      const allowed = SEARCH_ORDER.slice(0, SEARCH_ORDER.indexOf(own) + 1)
        .filter((folder) => own !== "batch" || folder !== "single");
      return [...importsOf(path), ...includesOf(path)]
        .filter((target) =>
          /^\w+\/search\//.test(target) && !allowed.includes(target.split("/")[2])
        )
        .map((target) => `${path} uses ${target}`);
    },
  );
  assertEquals(wrong, []);
});

Deno.test("no file imports itself, however indirectly, not even for a type", () => {
  const files = [...filesIn("src", ".ts"), ...filesIn("tasks", ".ts"), ...filesIn("npm", ".ts")];
  // A Worker's module is named by URL, and only runs in the Worker.
  const graph = new Map(files.map((path) => [
    path,
    importsOf(path).filter((target) => !codeOf(path).includes(`URL("./${posix.basename(target)}`)),
  ]));
  const cyclic = files.filter((path) => {
    const reached = new Set(graph.get(path));
    for (const each of reached) graph.get(each)?.forEach((target) => reached.add(target));
    return reached.has(path);
  });
  assertEquals(cyclic, []);
});

Deno.test("the product imports no test code, and src/ never prints, and little of it needs Deno", () => {
  const product = [...filesIn("src", ".ts"), ...filesIn("tasks", ".ts"), ...filesIn("npm", ".ts")];
  assertEquals(
    product.filter((path) => importsOf(path).some((name) => /^(tests|bench)\//.test(name))),
    [],
  );
  const forbidden = (path: string) => needsDeno(path) ? /\bconsole\./ : /\b(Deno|console)\./;
  assertEquals(filesIn("src", ".ts").filter((path) => forbidden(path).test(codeOf(path))), []);
});

Deno.test("every source file and shader can be reached from mod.ts or a task", () => {
  const tasks = readProjectFile("deno.json").match(/\btasks\/[\w/]+\.ts/g)!;
  const reached = new Set(["mod.ts", "src/workloads/mod.ts", ...tasks]);
  for (const path of reached) {
    if (path.endsWith(".ts")) importsOf(path).forEach((target) => reached.add(target));
  }
  const all = [
    ...filesIn("src", ".ts"),
    ...filesIn("tasks", ".ts"),
    ...filesIn("shaders", ".wgsl"),
  ];
  assertEquals(all.filter((path) => !reached.has(path)), []);
});

Deno.test("each entry point brings a device, and loads no other audience's code", async () => {
  const { ".": root, ...entries } = JSON.parse(readProjectFile("deno.json")).exports;
  assertEquals([root, Object.keys(entries).length], ["./mod.ts", 5 + DOMAINS.length]);
  for (const [name, path] of Object.entries<string>(entries)) {
    const own = path.split("/")[2];
    const allowed = [own, ...MAY_IMPORT[own === "service" ? "doctor" : own]];
    const reached = new Set([posix.join(path)]);
    for (const each of reached) {
      if (each.endsWith(".ts")) importsOf(each).forEach((target) => reached.add(target));
    }
    const foreign = (each: string) =>
      !/^(npm:|node:|deno\.json)/.test(each) && !allowed.includes(each.split("/")[1]);
    assertEquals([...reached].filter(foreign), []);
    const makesKeys = [...reached].some((each) => each.startsWith("src/groth16/keys/"));
    assertEquals(makesKeys, ["./keys", "./doctor"].includes(name), name);
    assertEquals([...reached].some(needsDeno), DENO_ENTRIES.includes(name));
    const entry = await import(`../../${path}`);
    assertEquals(entry.Gpu, kiln.Gpu);
    if (DENO_ENTRIES.includes(name)) continue;
    for (const [key, value] of Object.entries(entry)) assert(Reflect.get(kiln, key) === value, key);
  }
});

Deno.test("paths that a released manual named are still there, and so are those that this one names", () => {
  const released = [
    "src/groth16/pipeline/worker.ts",
    "src/curves/column_bounds.ts",
    "tasks/kiln.ts",
  ];
  const named = ["README.md", ...filesIn("docs", ".md")].flatMap((page) =>
    readProjectFile(page).match(
      /(?<=[`\s"])(src|tasks|npm|bench|tests|shaders|examples)\/[\w/.-]*[\w/](?=[`\s"])/g,
    ) ?? []
  );
  assertEquals(
    [...released, ...named].filter((path) =>
      !path.endsWith("FILE") && !existsSync(posix.join(ROOT, path))
    ),
    [],
  );
});

Deno.test("mod.ts exports the promised values and types, and the manual names each value", () => {
  const lists = ["mod.ts", ...filesIn("src", "/mod.ts")].flatMap((path) =>
    [...codeOf(path).matchAll(/^export (type )?\{([^}]*)\}/gm)].flatMap(([, type = "", names]) =>
      names.match(/\w[\w ]*\b/g)!.map((name) => type + name)
    )
  ).sort();
  assertEquals(lists, readProjectFile("tests/library/exports.txt").trim().split("\n"));
  const values = lists.filter((name) => !name.startsWith("type "));
  const denoOnly = ["ProvingService", "runWorkload", "workQueue"];
  assertEquals(Object.keys(kiln), values.filter((name) => !denoOnly.includes(name)));
  const manual = filesIn("docs", ".md").map(readProjectFile).join();
  assertEquals(values.filter((name) => !manual.includes(`\`${name}`)), []);
});

Deno.test("the workload reference is what the schemas say; `deno task docs` rewrites it", async () => {
  const words = (text: string) => text.replace(/-{3,}/g, "---").split(/\s+/).join(" ").trim();
  assertEquals(words(readProjectFile("docs/workloads.md")), words(await workloadReference()));
});

Deno.test("links in the manual lead somewhere, and the README lists every page", () => {
  const pages = filesIn("docs", ".md");
  for (const page of ["README.md", ...pages]) {
    for (const [, target] of readProjectFile(page).matchAll(/\]\((?!https?:|#)([^)#\s]+)/g)) {
      assert(
        existsSync(posix.join(ROOT, posix.dirname(page), target)),
        `${page} links to ${target}`,
      );
    }
  }
  assertEquals(pages.filter((page) => !readProjectFile("README.md").includes(`(${page})`)), []);
});

Deno.test("the web page uses only the public entry points, and each view only its own", () => {
  const own = {
    othello: ["othello"],
    prove: ["groth16"],
    device: ["doctor"],
    game: ["learning", "games"],
  };
  const wrong = [...filesIn("web", ".ts"), ...filesIn("web", ".tsx")].flatMap((path) => {
    const allowed = ["runtime", ...Reflect.get(own, path.split("/")[1]) ?? []].map((name) =>
      `src/${name}/mod.ts`
    );
    return importsOf(path).filter((target) =>
      !/^(web\/|npm:)/.test(target) && !allowed.includes(target)
    )
      .map((target) => `${path} imports ${target}`);
  });
  assertEquals(wrong, []);
});
