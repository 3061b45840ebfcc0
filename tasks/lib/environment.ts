/** Mesa complains on standard error when XDG_RUNTIME_DIR is unset, though compute never uses it. */
export function quietenMesa(): void {
  const variable = "XDG_RUNTIME_DIR";
  const allowed = Deno.permissions.querySync({ name: "env", variable }).state === "granted";
  if (Deno.build.os === "linux" && allowed && !Deno.env.get(variable)) {
    Deno.env.set(variable, "/nonexistent");
  }
}
