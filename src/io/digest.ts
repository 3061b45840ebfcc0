/** The first eight bytes of the SHA-256, in hex: enough to tell files apart, and no guard against forgery. */
export async function digest(bytes: Uint8Array<ArrayBuffer>): Promise<string> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes), 0, 8).toHex();
}
