export { type Fault, GenerationError } from "./faults.js";
export { type GenerateOptions, type GenerateResult, generate } from "./generate.js";
