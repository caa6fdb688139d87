import type { Actors } from "../../generated/server/index.js";
import { importer } from "./importer.js";

export const actors: Actors = {
  importer,
};
