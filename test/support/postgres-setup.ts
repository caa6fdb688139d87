import { createHome, startServer } from "./postgres-server.js";

/** Starts the server that the whole run shares. The workers find it in their environment. */
export default async function setUp() {
  const { home, remove } = await createHome();
  try {
    process.env.SWYTCH_TEST_POSTGRES_HOME = home;
    process.env.SWYTCH_TEST_POSTGRES_URL = (await startServer(home)).url;
  } catch (error) {
    await remove();
    throw error;
  }
  return remove;
}
