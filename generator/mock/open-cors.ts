import type { Middleware } from "../../runtime/index.js";

/** Lets in every origin. Browsers ignore `*` on a request with cookies, so each header names what it allows. */
export const openCors: Middleware = async (ctx, next) => {
  const { headers, method } = ctx.request;
  const { response } = ctx;
  response.appendHeader("vary", "Origin");
  if (headers.origin === undefined) return next();
  response.setHeader("access-control-allow-origin", headers.origin);
  response.setHeader("access-control-allow-credentials", "true");
  if (method === "OPTIONS" && headers["access-control-request-method"]) {
    return ctx.toNoContent({
      headers: {
        "access-control-allow-methods": headers["access-control-request-method"],
        "access-control-allow-headers": headers["access-control-request-headers"],
        vary: "Access-Control-Request-Method, Access-Control-Request-Headers",
      },
    });
  }
  const reply = await next();
  response.setHeader("access-control-expose-headers", Object.keys(reply.headers ?? {}).join(", "));
  return reply;
};
