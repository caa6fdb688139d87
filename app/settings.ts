import { randomBytes } from "node:crypto";
import { service } from "swytch";
import { z } from "zod";

/** Each can come from a variable such as `DATABASE_URL`, a flag, `.env` or `appsettings.json`. */
export const settingsSchema = z.object({
  /** A PostgreSQL server, to use in place of the file. */
  databaseUrl: z.string().optional(),
  databaseFile: z.string().default("data/todos.db"),
  /** Without one, tokens last only until the server stops. */
  tokenSecret: z
    .string()
    .min(32)
    .default(() => randomBytes(32).toString("hex")),
});

export const Settings = service<z.output<typeof settingsSchema>>("Settings");
