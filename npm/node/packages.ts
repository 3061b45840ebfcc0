/** Finds installed packages, also from inside an application's bundle. */
import module from "node:module";
import { join } from "node:path";
import process from "node:process";

/** Not called by name, or webpack would take it for a request to bundle what it loads. */
export function requireFrom(place: string): NodeJS.Require {
  return Reflect.get(module, "createRequire")(place);
}

/**
 * A package's main file. A bundle knows only where this module was when it was built, so the
 * program's own place and the current folder are tried too.
 */
export function findPackage(name: string): string | undefined {
  for (const place of [import.meta.url, process.argv[1], join(process.cwd(), "package.json")]) {
    try {
      return requireFrom(place).resolve(name);
    } catch { /* The next place may have it. */ }
  }
}
