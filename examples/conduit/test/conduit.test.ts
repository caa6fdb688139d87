import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { startTestHost } from "swytch/testing";
import { createApp } from "../app/app.js";
import { ArticleStore } from "../app/storage/article-store.js";
import { createClient } from "../generated/client/index.js";

const folder = mkdtempSync(join(tmpdir(), "conduit-"));
process.on("exit", () => rmSync(folder, { recursive: true }));
const databases = {
  sqlite: { databaseFile: join(folder, "test.db") },
  ...(process.env.TEST_DATABASE_URL && { postgres: { databaseUrl: process.env.TEST_DATABASE_URL } }),
};

const refused = (call, status, message) =>
  assert.rejects(call, (error) => {
    assert.deepEqual([error.status, Object.keys(error.body)], [status, ["errors"]]);
    assert.match(error.body.errors.body.join("\n"), message);
    return true;
  });
const titles = ({ articles, articlesCount }) => [articles.map(({ title }) => title).join(""), articlesCount];

for (const [provider, settings] of Object.entries(databases)) {
  describe(provider, () => {
    let app, host, guest, ann, bob;
    const succeeded = new Set();
    const clientWith = (token) => createClient({ baseUrl: host.baseUrl, auth: { Token: token } });
    const account = (username) => ({ username, email: `${username}@example.com`, password: "dragons" });
    const join = async (username) =>
      clientWith((await guest.users.register({ body: { user: account(username) } })).user.token);
    const write = async (client, title, tagList) =>
      (await client.articles.create({ body: { article: { title, description: "d", body: "b", tagList } } })).article;

    before(async () => {
      app = createApp(settings).addFilterFactory(({ name }) => async (_ctx, next) => {
        await next();
        succeeded.add(name);
      });
      host = await startTestHost(app);
      guest = clientWith();
      [ann, bob] = [await join("ann"), await join("bob")];
    });
    after(() => host.stop());

    test("an account is opened once, and logs in with its address in any letter case", async () => {
      const logIn = (email, password) => guest.users.login({ body: { user: { email, password } } });
      const { token, ...user } = (await logIn("ANN@Example.com", "dragons")).user;
      assert.deepEqual(user, { email: "ann@example.com", username: "ann", bio: "", image: "" });
      assert.equal((await clientWith(token).users.current()).user.username, "ann");
      await refused(logIn("ann@example.com", "wrong"), 401, /no account/);
      await refused(logIn("no@example.com", "dragons"), 401, /no account/);
      await refused(
        guest.users.register({ body: { user: { ...account("new"), email: "Ann@example.com" } } }),
        422,
        /taken/,
      );
      const rows = await app.getDatastore(provider).sql`select * from users`;
      assert.doesNotMatch(JSON.stringify(rows), /dragons/);
    });

    test("a change keeps what it leaves out, and an empty password", async () => {
      const cy = await join("cy");
      const update = async (user) => (await cy.users.update({ body: { user } })).user;
      await update({ bio: "Hi", image: "a.png", password: "newer" });
      const { token: _, ...user } = await update({ username: "cyd", image: null, password: "" });
      assert.deepEqual(user, { email: "cy@example.com", username: "cyd", bio: "Hi", image: "" });
      await guest.users.login({ body: { user: { email: user.email, password: "newer" } } });
      await refused(update({ username: "ann" }), 422, /taken/);
      await refused(update({}), 422, /at least one/);
    });

    test("every failure is in Conduit's format", async () => {
      await refused(guest.users.current(), 401, /credential/);
      await refused(clientWith("forged").articles.list(), 401, /not valid/);
      await refused(guest.users.register({ body: { user: { email: "x" } } }), 422, /username: Required\nemail: Not an/);
      await refused(guest.articles.list({ query: { limit: 0 } }), 422, /^limit: /);
      await refused(guest.articles.get({ params: { slug: "none" } }), 404, /no such article/);
      await refused(guest.profiles.get({ params: { username: "a\0" } }), 422, /NUL/);
    });

    test("lists are newest first, filtered and paged, with a total", async () => {
      for (const title of "abc") await write(ann, title, title === "b" ? ["x"] : ["y", "x"]);
      const { slug } = await write(bob, "d");
      await ann.articles.favorite({ params: { slug } });
      const list = async (query) => titles(await guest.articles.list({ query }));
      assert.deepEqual(await list(), ["dcba", 4]);
      assert.deepEqual(await list({ limit: 2, offset: 1 }), ["cb", 4]);
      assert.deepEqual(await list({ offset: 9 }), ["", 4]);
      assert.deepEqual(await list({ author: "ann", tag: "y" }), ["ca", 2]);
      assert.deepEqual(await list({ favorited: "ann" }), ["d", 1]);
      assert.deepEqual(await list({ author: "nobody" }), ["", 0]);
      const seen = [];
      for await (const article of guest.articles.list.all({ query: { limit: 3 } }))
        seen.push([article.tagList.join(), article.body]);
      assert.deepEqual(seen, [
        ["", undefined],
        ["x,y", undefined],
        ["x", undefined],
        ["x,y", undefined],
      ]);
      assert.deepEqual(await guest.tags.list(), { tags: ["x", "y"] });
    });

    test("a list takes as many statements for four articles as for one", async () => {
      const { sql } = app.getDatastore(provider);
      let count = 0;
      const store = new ArticleStore({ sql: (...inputs) => ++count && sql(...inputs) });
      const statementsFor = async (limit) => {
        count = 0;
        assert.equal((await store.list({ limit, offset: 0 }, 1)).articles.length, limit);
        return count;
      };
      assert.equal(await statementsFor(4), await statementsFor(1));
    });

    test("following fills the feed, and shows to the follower alone", async () => {
      const params = { username: "ann" };
      await bob.profiles.follow({ params });
      assert.equal((await bob.profiles.follow({ params })).profile.following, true);
      const seen = await Promise.all([bob, ann, guest].map((client) => client.profiles.get({ params })));
      assert.deepEqual(
        seen.map(({ profile }) => profile.following),
        [true, false, false],
      );
      const feed = await bob.articles.feed({ query: { limit: 2 } });
      assert.deepEqual([titles(feed), feed.articles[0].author.following], [["cb", 3], true]);
      assert.equal((await bob.profiles.unfollow({ params })).profile.following, false);
      assert.deepEqual(titles(await bob.articles.feed()), ["", 0]);
    });

    test("a favorite counts once, and shows to its user alone", async () => {
      const params = { slug: (await write(ann, "Liked")).slug };
      const state = ({ article }) => [article.favorited, article.favoritesCount];
      await bob.articles.favorite({ params });
      assert.deepEqual(state(await bob.articles.favorite({ params })), [true, 1]);
      assert.deepEqual(state(await guest.articles.get({ params })), [false, 1]);
      assert.deepEqual(state(await bob.articles.unfavorite({ params })), [false, 0]);
    });

    test("slugs are unique, in any script, and lead to their articles", async () => {
      const given = ["Same", "Same", "Привет, мир", "你好", "你好", "नमस्ते", "🎉", "feed", "a/b?c"];
      const written = await Promise.all(given.map((title) => write(ann, title)));
      assert.equal(new Set(written.map(({ slug }) => slug)).size, given.length);
      assert.match(written[2].slug, /^привет-мир-\d+$/);
      for (const article of written)
        assert.deepEqual(await guest.articles.get({ params: { slug: article.slug } }), { article });
    });

    test("only its author changes or deletes an article", async () => {
      const first = await write(ann, "Old", ["b", "a", "b", ""]);
      const change = { params: { slug: first.slug }, body: { article: { title: "New" } } };
      await refused(bob.articles.update(change), 403, /author/);
      const { article } = await ann.articles.update(change);
      assert.deepEqual(article, {
        ...first,
        title: "New",
        slug: first.slug.replace("old", "new"),
        tagList: ["a", "b"],
        updatedAt: article.updatedAt,
      });
      const params = { slug: article.slug };
      await bob.comments.create({ params, body: { comment: { body: "It goes with its article" } } });
      await refused(bob.articles.delete({ params }), 403, /author/);
      await ann.articles.delete({ params });
      await refused(guest.comments.list({ params }), 404, /no such article/);
      assert.deepEqual(await guest.tags.list(), { tags: ["x", "y"] });
    });

    test("only its author deletes a comment, and only under its own article", async () => {
      const [{ slug }, other] = [await write(ann, "Talk"), await write(ann, "Other")];
      const say = async (client, body) =>
        (await client.comments.create({ params: { slug }, body: { comment: { body } } })).comment;
      const [first, second] = [await say(bob, "First"), await say(ann, "Second")];
      assert.deepEqual(await guest.comments.list({ params: { slug } }), { comments: [second, first] });
      await refused(ann.comments.delete({ params: { slug, id: first.id } }), 403, /author/);
      await refused(bob.comments.delete({ params: { slug: other.slug, id: first.id } }), 404, /no such comment/);
      await bob.comments.delete({ params: { slug, id: first.id } });
      assert.deepEqual(await guest.comments.list({ params: { slug } }), { comments: [second] });
    });

    test("a front end on another origin gets CORS, milliseconds and its trailing slash", async () => {
      const headers = { origin: "http://localhost:4200", "access-control-request-method": "POST" };
      const preflight = await host.fetch("/api/articles/", { method: "OPTIONS", headers });
      assert.deepEqual([preflight.status, preflight.headers.get("access-control-allow-origin")], [204, "*"]);
      const { articles } = await (await host.fetch("/api/articles/")).json();
      assert.match(articles[0].createdAt, /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/);
    });

    test("another process on the database accepts the same tokens", async () => {
      const { token } = (await ann.users.current()).user;
      await using other = await startTestHost(createApp(settings));
      const { user } = await createClient({ baseUrl: other.baseUrl, auth: { Token: token } }).users.current();
      assert.equal(user.username, "ann");
    });

    test("the tests above have driven every operation", () => {
      const { paths } = JSON.parse(readFileSync(new URL("../generated/openapi.json", import.meta.url), "utf8"));
      const names = Object.values(paths).flatMap((path) => Object.values(path).map(({ operationId }) => operationId));
      assert.deepEqual([names.length, succeeded], [19, new Set(names)]);
    });
  });
}
