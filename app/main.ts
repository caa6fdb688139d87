import { createApp } from "./app.js";

const { url } = await createApp().listen();
console.log(`The todo service is at ${url}`);
