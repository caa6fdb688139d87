import { api, bearer, route } from "swytch/contract";
import { z } from "zod";

export const Failure = z.object({ code: z.int(), level: z.enum(["low", "high"]) }).meta({ id: "Failure" });
const Outage = z.object({ type: z.literal("outage"), title: z.string(), status: z.int() });

export default api({
  title: "Own errors",
  version: "1.0.0",
  servers: ["https://example.com"],
  auth: bearer("user", { claims: z.object({ sub: z.string() }) }),
  errors: { body: Failure, fromProblem: (problem) => ({ code: problem.status, level: "low" }), validationStatus: 422 },
  routes: {
    get: route({
      method: "GET",
      path: "/{id}",
      params: z.object({ id: z.int() }),
      responses: { 200: z.string(), 404: Failure, 503: Outage },
    }),
  },
});
