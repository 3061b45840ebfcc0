/** The address of one of this build's files, which all lie in the folder of its scripts. */
export function fileUrl(name: string): string {
  return new URL(name, import.meta.url).href;
}
