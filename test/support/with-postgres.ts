// Runs a command with TEST_DATABASE_URL set to a new PostgreSQL, which ends with it.
import { spawnSync } from "node:child_process";
import { createHome, startServer } from "./postgres-server.js";

const [command, ...words] = process.argv.slice(2);
const { home, remove } = await createHome();
try {
  const env = { ...process.env, TEST_DATABASE_URL: (await startServer(home)).url };
  process.exitCode = spawnSync(command, words, { env, stdio: "inherit" }).status ?? 1;
} finally {
  await remove();
}
