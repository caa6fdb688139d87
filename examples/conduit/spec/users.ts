import { bearer, group, Problem, route } from "swytch/contract";
import { z } from "zod";

export const token = bearer("Token", {
  prefix: "Token",
  claims: z.object({ sub: z.string().transform(Number).pipe(z.int()) }),
  description: "The JSON Web Token that registering or logging in gives.",
});

const email = z
  .string()
  .trim()
  .max(254)
  .regex(/^[^\s@]+@[^\s@]+$/, "Not an email address");
// A name stands in a URL's path, where "." and ".." cannot.
const username = z
  .string()
  .trim()
  .max(100)
  .regex(/[^\s.]/, "Needs more than spaces and dots");
const password = z.string().max(1000).meta({ format: "password" });

const User = z
  .object({ email: z.string(), token: z.string(), username: z.string(), bio: z.string(), image: z.string() })
  .meta({ id: "User" });
const session = z.object({ user: User });

const LoginUser = z.object({ email: z.string().trim(), password }).meta({ id: "LoginUser" });
export const NewUser = z.object({ username, email, password: password.min(1) }).meta({ id: "NewUser" });

export const UpdateUser = z
  .object({
    email,
    username,
    password: password.describe("An empty one changes nothing, since settings forms send that."),
    bio: z.string().nullable(),
    image: z.string().nullable(),
  })
  .partial()
  .refine((changes) => Object.keys(changes).length > 0, "Give at least one field")
  .meta({ id: "UpdateUser" });

export const users = group(
  { tags: ["User and Authentication"] },
  {
    login: route({
      method: "POST",
      path: "/users/login",
      summary: "Log in",
      body: z.object({ user: LoginUser }),
      responses: { 200: session, 401: Problem },
    }),
    register: route({
      method: "POST",
      path: "/users",
      summary: "Open an account",
      body: z.object({ user: NewUser }),
      responses: { 201: session, 422: Problem },
    }),
    current: route({
      method: "GET",
      path: "/user",
      summary: "Get your account",
      auth: token,
      responses: { 200: session },
    }),
    update: route({
      method: "PUT",
      path: "/user",
      summary: "Change your account",
      auth: token,
      body: z.object({ user: UpdateUser }),
      responses: { 200: session, 422: Problem },
    }),
  },
);
