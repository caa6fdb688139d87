import type { Actions } from "../../generated/server/index.js";
import { todos } from "./todos.js";

export const actions: Actions = {
  todos,
};
