// What OpenAPI 3.1 and JSON Schema ask of a document, where zod or a spec's options allow more.
import { Ajv2020 } from "ajv/dist/2020.js";
import { api, route } from "swytch/contract";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { faultsOf, projectOf } from "../support/project.js";
import { serve } from "../support/serve.js";

const post = (body) => route({ method: "POST", path: "/a", body, responses: { 204: null } });
const projectWith = (options, body = z.int()) =>
  projectOf(api({ title: "Test", version: "1", ...options, routes: { a: post(body) } }));

async function multipartOf(fields) {
  const project = projectWith({}, z.object(fields));
  await project.generate();
  return project.document().paths["/a"].post.requestBody.content["multipart/form-data"];
}

describe("an option that would make the document invalid", () => {
  test.each([
    [{ servers: ["https://example.com/api?key=1"] }, /^url is/, /query/],
    [{ servers: [{ url: "https://example.com/#api" }] }, /^url is/, /fragment/],
    [{ servers: ["https://{region}.example.com"] }, /^url is/, /variables/],
    [{ servers: [{ url: "/", descripton: "Live" }] }, /^a server has no option descripton/, /description\?/],
    [{ servers: [{ url: "/", description: 1 }] }, /^description is of the wrong kind/, /string/],
    [{ servers: [{ description: "Live" }] }, /^a server has no url/, /Add url/],
    [{ servers: [8080] }, /^servers is of the wrong kind/, /URLs/],
    [{ license: { name: "MIT", link: "https://example.com" } }, /^license has no option link/, /url/],
    [{ license: { name: "MIT", url: "see the file" } }, /^url is/, /URL/],
    [{ license: { name: "MIT", url: "https://example.com", identifier: "MIT" } }, /^license is/, /not both/],
    [{ license: { identifier: "MIT" } }, /^license has no name/, /Add name/],
    [{ contact: { mail: "a@example.com" } }, /^contact has no option mail/, /email\?/],
    [{ contact: { email: "support" } }, /^email is "support"/, /address/],
  ])("%j is a fault", async (options, problem, remedy) => {
    expect(await faultsOf(projectWith(options))).toMatchObject([
      { subject: "api", problem: expect.stringMatching(problem), remedy: expect.stringMatching(remedy) },
    ]);
  });
});

test("lengths and sizes are whole and not negative, whatever zod was given", async () => {
  const { schema } = await multipartOf({
    file: z
      .file()
      .min(0.5)
      .max(0.1 * 2 ** 20),
    text: z.string().min(-1).max(2.5),
    list: z.array(z.int()).min(1.5),
    none: z.string().max(-1),
  });
  expect(schema.properties).toMatchObject({
    file: { minLength: 1, maxLength: 104_857 },
    text: { minLength: 0, maxLength: 2 },
    list: { minItems: 2 },
    none: { minLength: 1, maxLength: 0 },
  });
  expect(new Ajv2020({ strict: false }).validateSchema(schema)).toBe(true);
});

test("a file's part states its types, since a string's part is text/plain by default", async () => {
  const { encoding } = await multipartOf({
    any: z.file(),
    many: z.array(z.file()),
    image: z.file().mime(["image/png", "image/gif"]),
    caption: z.string(),
  });
  expect(encoding).toEqual({
    any: { contentType: "*/*" },
    many: { contentType: "*/*" },
    image: { contentType: "image/png, image/gif" },
  });
});

test.each(["image/*", "text/plain; charset=utf-8", "application/vnd.ms-excel.sheet.macroEnabled.12", "png"])(
  "the file type %s, which no upload can have, is a fault",
  async (type) => {
    const body = z.object({ file: z.file().mime(["image/gif", type]) });
    expect(await faultsOf(projectWith({}, body))).toMatchObject([
      { problem: `body.file: no upload has the type "${type}"`, remedy: expect.stringContaining("lower case") },
    ]);
  },
);

test("a catch-all takes the escaped slashes that other tools send", async () => {
  const params = z.object({ rest: z.string() });
  const { url } = await serve(
    { read: route({ method: "GET", path: "/files/{*rest}", params, responses: { 200: z.string() } }) },
    { read: (ctx) => ctx.params.rest },
  );
  for (const path of ["a/b%20c", "a%2Fb%20c"]) expect(await (await fetch(`${url}/files/${path}`)).json()).toBe("a/b c");
});
