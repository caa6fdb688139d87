import { SwytchApp, UniqueViolationError } from "swytch";
import { z } from "zod";
import { addActions } from "../generated/server/index.js";
import { token } from "../spec/users.js";
import { actions } from "./actions/index.js";
import { ArticleStore } from "./storage/article-store.js";
import { CommentStore } from "./storage/comment-store.js";
import { createTables } from "./storage/tables.js";
import { UserStore } from "./storage/user-store.js";
import { Tokens } from "./tokens.js";

export const settingsSchema = z.object({
  databaseUrl: z.string().optional(),
  databaseFile: z.string().default("data/conduit.db"),
  tokenSecret: z.string().min(32).optional(),
});

export function createApp(given: z.input<typeof settingsSchema>): SwytchApp {
  const { databaseUrl, databaseFile, tokenSecret } = settingsSchema.parse(given);
  // Some front ends post to `/api/articles/`.
  const app = new SwytchApp({ ignoreTrailingSlash: true });

  const provider = databaseUrl ? "postgres" : "sqlite";
  const db = app.addDatastore(databaseUrl || databaseFile, provider).getDatastore(provider);
  app.onStart(() => createTables(db)).onStart(() => app.get(Tokens).load(db, tokenSecret));

  app.addSingleton(Tokens);
  app.addSingleton(UserStore, () => new UserStore(db));
  app.addSingleton(ArticleStore, () => new ArticleStore(db));
  app.addSingleton(CommentStore, () => new CommentStore(db));
  app.addAuthentication(token, (ctx) => ctx.get(Tokens).check(ctx));
  app.onError((error, ctx) =>
    error instanceof UniqueViolationError
      ? ctx.toProblem(422, "That email or username has already been taken")
      : undefined,
  );
  app.addCors("anyone", { origins: "*" });

  addActions(app, actions);
  app.mapDocs({ folder: new URL("../generated", import.meta.url) });
  return app;
}
