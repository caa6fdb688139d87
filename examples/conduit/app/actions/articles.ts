import type { Services } from "swytch";
import type { ArticlesActions } from "../../generated/server/index.js";
import { found, owned } from "../refusals.js";
import { ArticleStore, type StoredArticle } from "../storage/article-store.js";

export async function articleAt(
  slug: string,
  ctx: Services & { user: { sub: number } | undefined },
): Promise<StoredArticle> {
  return found(await ctx.get(ArticleStore).find(slug, ctx.user?.sub), "article");
}

const setFavorite =
  (isFavorite: boolean): ArticlesActions["favorite"] =>
  async (ctx) => {
    await ctx.get(ArticleStore).setFavorite(ctx.params.slug, ctx.user.sub, isFavorite);
    return { article: await articleAt(ctx.params.slug, ctx) };
  };

export const articles: ArticlesActions = {
  list: (ctx) => ctx.get(ArticleStore).list(ctx.query, ctx.user?.sub),
  feed: (ctx) => ctx.get(ArticleStore).list({ ...ctx.query, followedBy: ctx.user.sub }, ctx.user.sub),
  get: async (ctx) => ({ article: await articleAt(ctx.params.slug, ctx) }),

  async create(ctx) {
    const slug = await ctx.get(ArticleStore).add(ctx.user.sub, ctx.body.article);
    return { article: await articleAt(slug, ctx) };
  },

  async update(ctx) {
    const before = owned(await articleAt(ctx.params.slug, ctx), ctx.user.sub);
    return { article: await articleAt(await ctx.get(ArticleStore).update(before, ctx.body.article), ctx) };
  },

  async delete(ctx) {
    await ctx.get(ArticleStore).remove(owned(await articleAt(ctx.params.slug, ctx), ctx.user.sub).id);
  },

  favorite: setFavorite(true),
  unfavorite: setFavorite(false),
};
