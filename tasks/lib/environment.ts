function mayUse(name: string): boolean {
  return Deno.permissions.querySync({ name: "env", variable: name }).state === "granted";
}

/** An environment variable, if it may be read. A command never prompts for the permission. */
export function variable(name: string): string | undefined {
  return mayUse(name) ? Deno.env.get(name) : undefined;
}

/** Mesa complains on standard error when XDG_RUNTIME_DIR is unset, though compute never uses it. */
export function quietenMesa(): void {
  const name = "XDG_RUNTIME_DIR";
  if (Deno.build.os === "linux" && mayUse(name) && !Deno.env.get(name)) {
    Deno.env.set(name, "/nonexistent");
  }
}
