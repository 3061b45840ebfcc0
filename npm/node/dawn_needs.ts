/** What the binaries of the package `webgpu` need of a system, as their headers state it. */

export interface System {
  readonly platform: string;
  readonly arch: string;
  /** The kernel's, as `os.release()` gives it. */
  readonly release: string;
  /** Missing where the C library is another one, such as musl. */
  readonly glibc?: string;
}

const BUILT_FOR = ["darwin", "linux", "win32"].flatMap((name) => [`${name}-x64`, `${name}-arm64`]);
const NEWER_LINUX = "Use a newer system or container, such as Debian 12 or Ubuntu 22.04.";

/** Darwin 20 to 24 are macOS 11 to 15, and Darwin 25 is macOS 26. */
function macOsOf(release: string): number {
  const darwin = parseInt(release);
  return darwin >= 25 ? darwin + 1 : Math.max(10, darwin - 9);
}

/** `older` is for `webgpu` 0.4.0, the last that was built for macOS 15. */
export function macOsFault({ platform, release }: System, older: boolean): string | undefined {
  const [found, needed] = [macOsOf(release), older ? 15 : 26];
  if (platform !== "darwin" || !(found < needed)) return undefined;
  const advice = found === 15
    ? 'Update macOS, or add "overrides": { "webgpu": "0.4.0" } to package.json and install again.'
    : "Update macOS, or run Kiln under Deno or in a browser.";
  return `It needs macOS ${needed} or later, and this is macOS ${found}. ${advice}`;
}

function linuxFault({ glibc }: System, loaderSaid: string): string | undefined {
  if (!glibc) {
    return `It needs glibc, and this system has another C library, as Alpine does. ${NEWER_LINUX}`;
  }
  const [major, minor] = glibc.split(".").map(Number);
  if (major === 2 && minor < 34) {
    return `It needs glibc 2.34 or later, and this system has ${glibc}. ${NEWER_LINUX}`;
  }
  if (!/GLIBCXX_|libstdc\+\+/.test(loaderSaid)) return undefined;
  return `It needs the libstdc++ of GCC 12 or later (GLIBCXX_3.4.30). ${NEWER_LINUX}`;
}

/** Why Dawn did not load, and what to do, if the system is the reason. */
export function systemFault(
  system: System,
  { older, loaderSaid }: { older: boolean; loaderSaid: string },
): string | undefined {
  const { platform, arch } = system;
  if (!BUILT_FOR.includes(`${platform}-${arch}`)) {
    return `It is built for Linux, macOS and Windows on x64 and arm64, and this Node is for ` +
      `${platform} on ${arch}. Use a Node for one of those, or run Kiln in a browser.`;
  }
  if (platform === "linux") return linuxFault(system, loaderSaid);
  if (platform === "darwin") return macOsFault(system, older);
  // Windows does not name the library that it lacks, and words its refusal in the user's language.
  if (loaderSaid.includes("Cannot find module")) return undefined;
  return "It needs Microsoft's current Visual C++ Redistributable. Install that.";
}
