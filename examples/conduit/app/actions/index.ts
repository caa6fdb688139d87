import type { Actions } from "../../generated/server/index.js";
import { articles } from "./articles.js";
import { comments } from "./comments.js";
import { profiles } from "./profiles.js";
import { tags } from "./tags.js";
import { users } from "./users.js";

export const actions: Actions = {
  users,
  profiles,
  articles,
  comments,
  tags,
};
