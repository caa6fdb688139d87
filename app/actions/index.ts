import type { Actions } from "../../generated/server/index.js";
import { accounts } from "./accounts.js";
import { todos } from "./todos.js";

export const actions: Actions = {
  accounts,
  todos,
};
