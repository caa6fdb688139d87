import { type AppOptions, SwytchApp } from "swytch";
import { addActions } from "../generated/server/index.js";
import { actions } from "./actions/index.js";

export function createApp(options: AppOptions = {}): SwytchApp {
  const app = new SwytchApp(options);
  addActions(app, actions);
  return app;
}
