import { loadConfiguration } from "swytch";
import { createApp } from "./app.js";
import { settingsSchema } from "./settings.js";

const { url } = await createApp(loadConfiguration(settingsSchema)).listen();
console.log(`The todo service is at ${url}, and its docs at ${url}/docs`);
