import type { CommentsActions } from "../../generated/server/index.js";
import { found, owned } from "../refusals.js";
import { CommentStore } from "../storage/comment-store.js";
import { articleAt } from "./articles.js";

export const comments: CommentsActions = {
  async list(ctx) {
    const article = await articleAt(ctx.params.slug, ctx);
    return { comments: await ctx.get(CommentStore).list(article.id, ctx.user?.sub) };
  },

  async create(ctx) {
    const [store, article] = [ctx.get(CommentStore), await articleAt(ctx.params.slug, ctx)];
    const id = await store.add(article.id, ctx.user.sub, ctx.body.comment.body);
    const [comment] = await store.list(article.id, ctx.user.sub, id);
    return { comment: found(comment, "comment") };
  },

  async delete(ctx) {
    const [store, article] = [ctx.get(CommentStore), await articleAt(ctx.params.slug, ctx)];
    const [comment] = await store.list(article.id, ctx.user.sub, ctx.params.id);
    await store.remove(owned(found(comment, "comment"), ctx.user.sub).id);
  },
};
