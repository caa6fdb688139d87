import { HttpError, type Services } from "swytch";
import type { UsersActions } from "../../generated/server/index.js";
import { type Account, UserStore } from "../storage/user-store.js";
import { Tokens } from "../tokens.js";

/** The response's schema strips the id and the hash. */
function session(account: Account | undefined, services: Services): { user: Account & { token: string } } {
  if (!account) throw new HttpError(401, "There is no account with these credentials");
  return { user: { ...account, token: services.get(Tokens).issue(account.id) } };
}

export const users: UsersActions = {
  login: async (ctx) => session(await ctx.get(UserStore).logIn(ctx.body.user.email, ctx.body.user.password), ctx),
  register: async (ctx) => session(await ctx.get(UserStore).add(ctx.body.user), ctx),
  current: async (ctx) => session(await ctx.get(UserStore).find(ctx.user.sub), ctx),
  update: async (ctx) => session(await ctx.get(UserStore).update(ctx.user.sub, ctx.body.user), ctx),
};
