import { createSecretKey, generateKeyPairSync } from "node:crypto";
import jwt from "jsonwebtoken";
import { createBearerToken, validateBasicAuthScheme, validateBearerToken } from "swytch";
import { describe, expect, test } from "vitest";
import { serveApp } from "../support/serve.js";

let handler;
const { send } = await serveApp((app) => app.addAuthentication((ctx) => handler(ctx)).mapGet("/", (ctx) => ctx.user));
function ask(authorization, given) {
  handler = given;
  return send("/", { headers: { authorization } });
}

test.each([
  [`Basic ${btoa("admin:a:b")}`, 200],
  [`basic  ${btoa("admin:a:b")}`, 200],
  [`Basic ${btoa("admin:a")}`, 401],
  [`Basic ${btoa("admin:a:b ")}`, 401],
  [`Bearer ${btoa("admin:a:b")}`, 401],
  ["Basic !!!", 401],
  ["Basic", 401],
])("%s gets %i", async (authorization, status) => {
  expect((await ask(authorization, (ctx) => validateBasicAuthScheme(ctx, "admin:a:b"))).status).toBe(status);
});

test("a password is the same in UTF-8 and Latin-1, and an empty one is a fault of the server's", async () => {
  for (const encoding of ["utf8", "latin1"]) {
    const authorization = `Basic ${Buffer.from("a:pä", encoding).toString("base64")}`;
    expect((await ask(authorization, (ctx) => validateBasicAuthScheme(ctx, "a:pä"))).status).toBe(200);
  }
  expect((await ask(`Basic ${btoa("a:")}`, (ctx) => validateBasicAuthScheme(ctx, "a:"))).status).toBe(500);
});

describe("bearer tokens", () => {
  const secret = "a secret that only these tests know";
  const pem = {
    publicKeyEncoding: { type: "spki", format: "pem" },
    privateKeyEncoding: { type: "pkcs8", format: "pem" },
  };
  const rsa = generateKeyPairSync("rsa", { modulusLength: 2048, ...pem });
  const curve = generateKeyPairSync("ec", { namedCurve: "secp384r1" });
  const token = (options, lifetime = 60, key = secret) => createBearerToken(key, lifetime, { sub: "ann" }, options);
  const keys = { old: "the old secret", new: rsa.publicKey };
  const resolveKey = async ({ kid }) => keys[kid];

  test.each([
    ["a secret", token(), { secret }, 200],
    ["another secret", token(), { secret: "other" }, 401],
    ["an expired token", token({}, -5), { secret }, 401],
    ["an expired token within the skew", token({}, -5), { secret, clockSkewSeconds: 600 }, 200],
    ["no expiry", jwt.sign({ sub: "ann" }, secret), { secret }, 401],
    ["no expiry, when allowed", jwt.sign({ sub: "ann" }, secret), { secret, requireExpiry: false }, 200],
    ["a token that is not yet valid", jwt.sign({}, secret, { notBefore: 600, expiresIn: 900 }), { secret }, 401],
    ["an algorithm that is not pinned", token({ algorithm: "HS512" }), { secret }, 401],
    ["an algorithm that is", token({ algorithm: "HS512" }), { secret, algorithms: ["HS512"] }, 200],
    ["no signature", jwt.sign({ sub: "ann" }, "", { algorithm: "none", expiresIn: 60 }), { secret }, 401],
    [
      "issuer and audience",
      token({ issuer: "us", audience: ["a", "b"] }),
      { secret, issuer: "us", audience: "b" },
      200,
    ],
    ["another issuer", token({ issuer: "them" }), { secret, issuer: ["us"] }, 401],
    ["no audience", token(), { secret, audience: "a" }, 401],
    ["an RSA key", token({}, 60, rsa.privateKey), { publicKey: rsa.publicKey }, 200],
    ["a curve", token({}, 60, curve.privateKey), { publicKey: curve.publicKey }, 200],
    [
      "a public key used as the secret",
      jwt.sign({}, process.getBuiltinModule("crypto").createSecretKey(Buffer.from(rsa.publicKey)), { expiresIn: 60 }),
      { secret: rsa.publicKey },
      401,
    ],
    ["a rotated secret", token({ keyId: "old" }, 60, keys.old), { resolveKey }, 200],
    ["a rotated key", token({ keyId: "new" }, 60, rsa.privateKey), { resolveKey }, 200],
    ["an unknown key", token({ keyId: "constructor" }), { resolveKey }, 401],
    ["nonsense", "e30", { resolveKey }, 401],
    ["a missing secret", token(), { secret: undefined }, 500],
    ["an empty issuer", token(), { secret, issuer: "" }, 500],
    ["an issuer that is a URL", token({ issuer: "them" }), { secret, issuer: new URL("https://us.test") }, 500],
    ["a skew that is text", token({}, -600), { secret, clockSkewSeconds: "30" }, 500],
    [
      "an empty secret as a key object",
      jwt.sign({ sub: "ann" }, createSecretKey(Buffer.alloc(0)), { expiresIn: 60 }),
      { secret: createSecretKey(Buffer.alloc(0)) },
      500,
    ],
    [
      "a critical extension",
      jwt.sign({ sub: "ann" }, secret, { expiresIn: 60, header: { crit: ["zone"], zone: "a" } }),
      { secret },
      401,
    ],
  ])("%s", async (_name, sent, options, status) => {
    const response = await ask(`Bearer ${sent}`, (ctx) => validateBearerToken(ctx, options));
    expect([response.status, response.body.sub]).toEqual([status, status === 200 ? "ann" : undefined]);
  });

  test("an app-wide handler can use another prefix, and says why it refuses", async () => {
    const validate = (ctx) => validateBearerToken(ctx, { secret, prefix: "Token" });
    expect((await ask(`Token ${token()}`, validate)).status).toBe(200);
    expect(await ask(`Token ${token({}, -1)}`, validate)).toMatchObject({
      body: { detail: "The token has expired." },
      headers: { "www-authenticate": "Token" },
    });
  });
});
