import { api } from "swytch/contract";
import { exactly } from "../exactly.js";
import { createClient } from "./generated/client/index.js";
import type { Actions } from "./generated/server/index.js";
import { Failure } from "./spec/index.js";

export const actions: Actions = {
  get(ctx) {
    exactly<{ sub: string }>()(ctx.user);
    // @ts-expect-error a problem is not the declared body
    ctx.toNotFound({ detail: "No such thing" });
    // @ts-expect-error nothing fills in this format
    ctx.toNotFound();
    // @ts-expect-error the status would fill in a `type` that this schema refuses
    ctx.toResponse(503, "Later");
    ctx.toResponse(503, { type: "outage" });
    return ctx.toNotFound({ code: 1, level: "high" });
  },
};

const result = await createClient().get.result({ params: { id: 1 } });
if (result.status === 422 || result.status === 401 || result.status === 500) exactly<number>()(result.body.code);
// @ts-expect-error validation fails with 422 here
result.status === 400;

// @ts-expect-error not the declared format
api({ title: "", version: "", routes: {}, errors: { body: Failure, fromProblem: () => ({ code: "1" }) } });
