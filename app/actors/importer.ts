import type { ImporterActor } from "../../generated/server/index.js";
import { TodoStore } from "../storage/todo-store.js";

export const importer: ImporterActor = (scope) => {
  const store = scope.get(TodoStore);
  return {
    async addAll({ owner, titles }) {
      for (const title of titles) await store.add(owner, { title, done: false, due: null, tag: null });
    },
  };
};
