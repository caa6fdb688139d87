// The SDK against what proxies and other servers send.
import { binary, events, route } from "swytch/contract";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { serve, serveApp } from "../support/serve.js";

const get = (path, body, more) => route({ method: "GET", path, ...more, responses: { 200: body } });
const routes = {
  notes: get("/notes", z.array(z.int())),
  note: get("/notes/{id}", z.int(), { params: z.object({ id: z.string() }) }),
  tree: get("/tree/{*rest}", z.int(), { params: z.object({ rest: z.string() }) }),
  file: get("/file", binary()),
  watch: get("/watch", events({ note: z.array(z.string()) })),
  chat: get("/chat", events({ message: z.int() })),
};
const { sdk } = await serve(routes, Object.fromEntries(Object.keys(routes).map((name) => [name, () => {}])));

let answer;
const paths = [];
const { url } = await serveApp((app) =>
  app.mapGet("/{*rest}", ({ request, response }) => {
    paths.push(request.url);
    answer(response, request);
  }),
);
const client = sdk.createClient({ baseUrl: url, retries: 0 });
const answerWith = (status, headers, body) => {
  answer = (response) => response.writeHead(status, headers).end(body);
};

describe("URLs", () => {
  test.each(["https://h/v1/", "https://h/v1", new URL("https://h/v1")])("keep the path of the base %s", (baseUrl) => {
    expect(sdk.createClient({ baseUrl }).notes.url()).toBe("https://h/v1/notes");
  });

  test.each([
    ["note", { id: "" }],
    ["note", { id: "." }],
    ["note", { id: ".." }],
    ["note", {}],
    ["tree", { rest: "a/../b" }],
  ])("%s with %j throws and sends nothing", async (name, params) => {
    paths.length = 0;
    await expect(client[name]({ params })).rejects.toThrow("The path parameter");
    expect(paths).toEqual([]);
  });

  test("an undeclared redirect is followed", async () => {
    answer = (response, request) =>
      request.url === "/notes" ? response.writeHead(308, { location: "/new" }).end() : response.end("[1]");
    expect(await client.notes()).toEqual([1]);
  });
});

test.each([502, 500, 200])("a proxy's %i in HTML is an ApiError with the status, headers and text", async (status) => {
  answerWith(status, { "content-type": "text/html", server: "proxy" }, "<h1>Oops</h1>");
  const error = await client.notes.result().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(sdk.ApiError);
  expect([error.status, error.headers.get("server"), error.body]).toEqual([status, "proxy", "<h1>Oops</h1>"]);
});

test.each([
  ["attachment; filename=a.txt", "a.txt"],
  ['attachment; FILENAME = "a \\"b\\";.txt"', 'a "b";.txt'],
  ["attachment; filename*=UTF-8'fr'%C3%A9.txt; filename=e.txt", "é.txt"],
  ["attachment; filename=e.txt; filename*=UTF-8''%E9.txt", "e.txt"],
  ['attachment; filename="../../a.txt"', "a.txt"],
  ['attachment; filename="..\\..\\a.txt"', "a.txt"],
  ['attachment; filename=".."', "_"],
  ["inline", ""],
])("Content-Disposition: %s names the file %j", async (disposition, name) => {
  answerWith(200, { "content-disposition": disposition }, "x");
  expect((await client.file()).name).toBe(name);
});

describe("an event stream", () => {
  const source =
    ': hello\n\nevent: note\nid: 1\ndata: ["é",\n: between\ndata:"b"]\n\nevent: new\ndata: 1\n\nevent:note\ndata: []\n\n';
  const expected = [
    { event: "note", data: ["é", "b"], id: "1" },
    { event: "note", data: [] },
  ];
  const read = async () => {
    const all = [];
    for await (const event of await client.watch()) all.push(event);
    return all;
  };

  test.each([
    ["LF", source],
    ["CRLF", source.replaceAll("\n", "\r\n")],
    ["CR", source.replaceAll("\n", "\r")],
    ["a byte-order mark", `\ufeff${source.replace(": hello\n\n", "")}`],
  ])("with %s gives the same events, whole or a byte at a time", async (_name, text) => {
    const headers = { "content-type": "Text/Event-Stream; charset=utf-8" };
    answerWith(200, headers, text);
    expect(await read()).toEqual(expected);
    answer = async (response) => {
      response.writeHead(200, headers);
      for (const byte of Buffer.from(text))
        await new Promise((resolve) => response.write(Buffer.of(byte), () => setImmediate(resolve)));
      response.end();
    };
    expect(await read()).toEqual(expected);
  });

  test("that breaks after events with no id is an error, as starting again could repeat them", async () => {
    let open;
    answer = (response) => {
      open = response.writeHead(200, { "content-type": "text/event-stream" });
      open.write("event: note\ndata: []\n\n");
    };
    const stream = await client.watch({}, { retries: 2 });
    await stream.next();
    open.destroy();
    await expect(stream.next()).rejects.toBeInstanceOf(sdk.ApiConnectionError);
  });

  test("has a message where the kind is blank, and gets an id back as UTF-8", async () => {
    answer = (response, { headers }) => {
      const id = Buffer.from(headers["last-event-id"] ?? "", "latin1").toString();
      response.writeHead(200, { "content-type": "text/event-stream" });
      response.end(id ? `id: after ${id}\ndata: 2\n\n` : "event:\nid: é日\ndata: 1\n\nretry: 0\n\n");
    };
    const all = [];
    for await (const event of await client.chat({}, { retries: 1 })) all.push(event);
    expect(all).toEqual([
      { event: "message", data: 1, id: "é日" },
      { event: "message", data: 2, id: "after é日" },
    ]);
  });

  test("that is a page instead is an ApiError", async () => {
    answerWith(200, { "content-type": "text/html" }, "Log in");
    await expect(client.watch()).rejects.toMatchObject({ status: 200, body: "Log in" });
  });
});
