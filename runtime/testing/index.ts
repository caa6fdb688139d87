export { type Replacement, replace, startTestHost, type TestHost, type TestHostOptions } from "./test-host.js";
