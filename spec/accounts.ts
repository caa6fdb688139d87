import { bearer, group, Problem, route } from "swytch/contract";
import { z } from "zod";

export const user = bearer("user", {
  claims: z.object({ sub: z.string() }),
  format: "JWT",
  description: "The token that registering or logging in gives.",
});

const Login = z
  .object({
    name: z
      .string()
      .regex(/^[\w.-]{1,40}$/)
      .meta({ examples: ["ann"] }),
    password: z
      .string()
      .min(8)
      .max(200)
      .meta({ examples: ["correct horse"] }),
  })
  .meta({ id: "Login" });

const Session = z.object({ token: z.string() }).meta({ id: "Session" });

export const accounts = group(
  { prefix: "/accounts", description: "Get a token.", policies: { rateLimit: "login" } },
  {
    register: route({
      method: "POST",
      path: "",
      summary: "Open an account",
      body: Login,
      responses: { 201: Session, 409: Problem },
    }),
    login: route({
      method: "POST",
      path: "/login",
      summary: "Log in",
      body: Login,
      responses: { 200: Session, 401: Problem },
    }),
  },
);
