import { createBearerToken, type Services } from "swytch";
import type { AccountsActions } from "../../generated/server/index.js";
import { Settings } from "../settings.js";
import { AccountStore } from "../storage/account-store.js";

function sessionFor(name: string, services: Services): { token: string } {
  return { token: createBearerToken(services.get(Settings).tokenSecret, 24 * 3600, { sub: name }) };
}

export const accounts: AccountsActions = {
  async register(ctx) {
    const name = ctx.body.name.toLowerCase();
    const isNew = await ctx.get(AccountStore).add(name, ctx.body.password);
    return isNew ? sessionFor(name, ctx) : ctx.toConflict("That name is taken");
  },

  async login(ctx) {
    const name = ctx.body.name.toLowerCase();
    const isRight = await ctx.get(AccountStore).accepts(name, ctx.body.password);
    return isRight ? sessionFor(name, ctx) : ctx.toUnauthorized("The name or the password is wrong");
  },
};
