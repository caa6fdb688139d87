// Starts the sample on a free port and calls it through the generated client.
import { createClient } from "../generated/client/index.js";
import { createApp } from "./app.js";

const app = createApp({ databaseFile: ":memory:" });
const { url } = await app.listen("http://127.0.0.1:0");
const login = { name: "ann", password: "correct horse" };
const { token } = await createClient({ baseUrl: url }).accounts.register({ body: login });
const client = createClient({ baseUrl: url, auth: { user: token } });

const todo = await client.todos.create({ body: { title: "Water the plants", due: new Date("2027-03-01T09:00:00Z") } });
console.log("created:", todo);
console.log("changed:", await client.todos.update({ params: { id: todo.id }, body: { done: true } }));
console.log("done so far:", (await client.todos.list({ query: { done: true } })).total);

const refused = await client.todos.create.result({ body: { title: "" } });
if (refused.status === 400) console.log("refused:", refused.body.errors);

await app.stop();
