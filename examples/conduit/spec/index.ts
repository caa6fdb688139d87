import { api } from "swytch/contract";
import { z } from "zod";
import { articles, tags } from "./articles.js";
import { comments } from "./comments.js";
import { profiles } from "./profiles.js";
import { users } from "./users.js";

export default api({
  title: "Conduit",
  version: "1.1.0",
  description: "The back end of RealWorld, a small blogging site.",
  prefix: "/api",
  policies: { cors: "anyone" },
  errors: {
    body: z.object({ errors: z.object({ body: z.array(z.string()) }) }).meta({ id: "GenericErrorModel" }),
    fromProblem: ({ errors, detail, title }) => ({
      errors: { body: errors?.map(({ path, message }) => `${path.at(-1) ?? "body"}: ${message}`) ?? [detail ?? title] },
    }),
    validationStatus: 422,
  },
  routes: { users, profiles, articles, comments, tags },
});
