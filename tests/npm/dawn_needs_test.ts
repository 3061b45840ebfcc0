import { assertEquals, assertMatch } from "@std/assert";
import { type System, systemFault } from "../../npm/node/dawn_needs.ts";

const LINUX = { platform: "linux", arch: "x64", release: "5.14.0", glibc: "2.34" };
const mac = (release: string): System => ({ platform: "darwin", arch: "arm64", release });
const WINDOWS = { platform: "win32", arch: "x64", release: "10.0.22631" };

const faultOf = (system: System, { older = false, loaderSaid = "refused" } = {}) =>
  systemFault(system, { older, loaderSaid });

Deno.test("a system on which Dawn cannot load is told what it lacks, and what to do", () => {
  const cases: [string | undefined, RegExp][] = [
    [faultOf({ ...LINUX, glibc: "2.33" }), /glibc 2\.34 or later, .* has 2\.33\. .*Debian 12/],
    [faultOf({ ...LINUX, glibc: "2.4" }), /has 2\.4\./],
    [faultOf({ ...LINUX, glibc: undefined }), /another C library.*Debian 12/],
    [faultOf(LINUX, { loaderSaid: "version `GLIBCXX_3.4.30' not found" }), /GCC 12/],
    [faultOf({ ...LINUX, arch: "riscv64" }), /this Node is for linux on riscv64/],
    [faultOf({ ...LINUX, platform: "freebsd" }), /this Node is for freebsd on x64/],
    [faultOf(mac("24.6.0")), /macOS 26 or later, .* is macOS 15\. .*"webgpu": "0\.4\.0"/],
    [faultOf(mac("23.1.0")), /macOS 26 or later, .* is macOS 14\. .*Deno/],
    [faultOf(mac("23.1.0"), { older: true }), /macOS 15 or later/],
    [faultOf(WINDOWS), /Visual C\+\+/],
  ];
  for (const [fault, expected] of cases) assertMatch(String(fault), expected);
});

Deno.test("a system that is new enough for Dawn is not blamed", () => {
  const faults = [
    faultOf(LINUX),
    faultOf({ ...LINUX, arch: "arm64", glibc: "2.100" }),
    faultOf(mac("25.0.0")),
    faultOf(mac("24.6.0"), { older: true }),
    faultOf(WINDOWS, { loaderSaid: "Cannot find module 'dawn.node'" }),
  ];
  assertEquals(faults.filter(Boolean), []);
});
