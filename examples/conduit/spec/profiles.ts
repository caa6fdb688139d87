import { group, Problem, route } from "swytch/contract";
import { z } from "zod";
import { token } from "./users.js";

export const Profile = z
  .object({ username: z.string(), bio: z.string(), image: z.string(), following: z.boolean() })
  .meta({ id: "Profile" });

const responses = { 200: z.object({ profile: Profile }), 404: Problem };

export const profiles = group(
  { prefix: "/profiles/{username}", params: z.object({ username: z.string() }), auth: token, tags: ["Profile"] },
  {
    get: route({ method: "GET", path: "", summary: "Get a profile", auth: token.optional(), responses }),
    follow: route({ method: "POST", path: "/follow", summary: "Follow a user", responses }),
    unfollow: route({ method: "DELETE", path: "/follow", summary: "Stop following a user", responses }),
  },
);
