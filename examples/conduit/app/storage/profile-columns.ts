import type { Sql, SqlFragment } from "swytch";
import { z } from "zod";
import { Profile } from "../../spec/profiles.js";

/** The id of the user who is asking, if any. */
export type Viewer = number | undefined;

type Author = z.output<typeof Profile>;

/** SQLite gives a condition as 0 or 1. */
export const ProfileRow = Profile.extend({ following: z.coerce.boolean() });

/** The profile of the row of `users` in a query. */
export const profileColumns = (sql: Sql, viewer: Viewer): SqlFragment => sql`
  username, bio, image,
  exists (select 1 from follows where follower_id = ${viewer ?? null} and followed_id = users.id) as following`;

export function withAuthor<Row extends Author>({
  username,
  bio,
  image,
  following,
  ...rest
}: Row): Omit<Row, keyof Author> & { author: Author } {
  return { ...rest, author: { username, bio, image, following } };
}
