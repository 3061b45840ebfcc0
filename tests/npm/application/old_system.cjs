// Loaded before a command, it stands for macOS 15, where Dawn does not load.
const os = require("node:os");
const process = require("node:process");

Object.defineProperty(process, "platform", { value: "darwin" });
os.release = () => "24.6.0";
process.dlopen = () => {
  throw new Error("Symbol not found");
};
require("node:module").syncBuiltinESMExports();
