// Runs the WebAssembly file that is named as the argument, and gives it a clock and an output.
import { readFileSync } from "node:fs";

let time = 1_700_000_000_000;
const text = (start, length) => Buffer.from(instance.exports.memory.buffer, start, length).toString();
const host = {
  now: () => time,
  wait: (millis) => (time += millis),
  print: (start, length) => console.log(text(start, length)),
};
const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), { host });
instance.exports.run();
