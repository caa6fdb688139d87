import { group, Problem, route } from "swytch/contract";
import { z } from "zod";
import { Profile } from "./profiles.js";
import { token } from "./users.js";

export const filled = z.string().regex(/\S/, "Cannot be blank");

export const Article = z
  .object({
    slug: z.string(),
    title: z.string(),
    description: z.string(),
    body: z.string(),
    tagList: z.array(z.string()),
    createdAt: z.date(),
    updatedAt: z.date(),
    favorited: z.boolean(),
    favoritesCount: z.int(),
    author: Profile,
  })
  .meta({ id: "Article" });

export const NewArticle = z
  .object({
    title: filled,
    description: filled,
    body: filled,
    tagList: z.array(z.string().trim().max(100)).max(100).optional(),
  })
  .meta({ id: "NewArticle" });

export const UpdateArticle = NewArticle.partial().meta({ id: "UpdateArticle" });

const page = z.object({ offset: z.int().min(0).default(0), limit: z.int().min(1).default(20) });
export const ArticleFilter = page.extend({
  tag: z.string().optional(),
  author: z.string().optional(),
  favorited: z.string().optional().describe("The name of a user, for that user's favorites."),
});

const many = { 200: z.object({ articles: z.array(Article.omit({ body: true })), articlesCount: z.int() }) };
const pagination = { offset: "offset", items: "articles", total: "articlesCount" };
const single = z.object({ article: Article });
const params = z.object({ slug: z.string() });
const one = { 200: single, 404: Problem };

export const articles = group(
  { prefix: "/articles", auth: token, tags: ["Articles"] },
  {
    list: route({
      method: "GET",
      path: "",
      summary: "List articles, newest first",
      auth: token.optional(),
      query: ArticleFilter,
      pagination,
      responses: many,
    }),
    feed: route({
      method: "GET",
      path: "/feed",
      summary: "List the articles of those you follow",
      query: page,
      pagination,
      responses: many,
    }),
    create: route({
      method: "POST",
      path: "",
      summary: "Write an article",
      body: z.object({ article: NewArticle }),
      responses: { 201: single },
    }),
    get: route({
      method: "GET",
      path: "/{slug}",
      summary: "Get an article",
      auth: token.optional(),
      params,
      responses: one,
    }),
    update: route({
      method: "PUT",
      path: "/{slug}",
      summary: "Change your article",
      description: "A new title gives it a new slug.",
      params,
      body: z.object({ article: UpdateArticle }),
      responses: { ...one, 403: Problem },
    }),
    delete: route({
      method: "DELETE",
      path: "/{slug}",
      summary: "Delete your article",
      params,
      responses: { 204: null, 403: Problem, 404: Problem },
    }),
    favorite: route({
      method: "POST",
      path: "/{slug}/favorite",
      summary: "Add to your favorites",
      params,
      responses: one,
    }),
    unfavorite: route({
      method: "DELETE",
      path: "/{slug}/favorite",
      summary: "Remove from your favorites",
      params,
      responses: one,
    }),
  },
);

export const tags = group(
  { tags: ["Tags"] },
  {
    list: route({
      method: "GET",
      path: "/tags",
      summary: "List tags, the most used first",
      responses: { 200: z.object({ tags: z.array(z.string()) }) },
    }),
  },
);
