import { loadConfiguration } from "swytch";
import { createApp, settingsSchema } from "./app.js";

const { url } = await createApp(loadConfiguration(settingsSchema)).addLogging().listen();
console.log(`Conduit is at ${url}/api, and its docs at ${url}/docs`);
