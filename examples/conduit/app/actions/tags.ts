import type { TagsActions } from "../../generated/server/index.js";
import { ArticleStore } from "../storage/article-store.js";

export const tags: TagsActions = {
  list: async (ctx) => ({ tags: await ctx.get(ArticleStore).tags() }),
};
