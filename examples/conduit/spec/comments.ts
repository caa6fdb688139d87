import { group, Problem, route } from "swytch/contract";
import { z } from "zod";
import { filled } from "./articles.js";
import { Profile } from "./profiles.js";
import { token } from "./users.js";

export const Comment = z
  .object({ id: z.int(), createdAt: z.date(), updatedAt: z.date(), body: z.string(), author: Profile })
  .meta({ id: "Comment" });

export const comments = group(
  {
    prefix: "/articles/{slug}/comments",
    params: z.object({ slug: z.string() }),
    auth: token,
    responses: { 404: Problem },
    tags: ["Comments"],
  },
  {
    list: route({
      method: "GET",
      path: "",
      summary: "List an article's comments, newest first",
      auth: token.optional(),
      responses: { 200: z.object({ comments: z.array(Comment) }) },
    }),
    create: route({
      method: "POST",
      path: "",
      summary: "Comment on an article",
      body: z.object({ comment: z.object({ body: filled }).meta({ id: "NewComment" }) }),
      responses: { 200: z.object({ comment: Comment }) },
    }),
    delete: route({
      method: "DELETE",
      path: "/{id}",
      summary: "Delete your comment",
      params: z.object({ id: z.int() }),
      responses: { 204: null, 403: Problem },
    }),
  },
);
