import type { ProfilesActions } from "../../generated/server/index.js";
import { found } from "../refusals.js";
import { UserStore } from "../storage/user-store.js";

const setFollowing =
  (following: boolean): ProfilesActions["follow"] =>
  async (ctx) => {
    const store = ctx.get(UserStore);
    const profile = found(await store.profile(ctx.params.username, ctx.user.sub), "profile");
    await store.setFollowing(ctx.user.sub, profile.id, following);
    return { profile: { ...profile, following } };
  };

export const profiles: ProfilesActions = {
  get: async (ctx) => ({
    profile: found(await ctx.get(UserStore).profile(ctx.params.username, ctx.user?.sub), "profile"),
  }),
  follow: setFollowing(true),
  unfollow: setFollowing(false),
};
