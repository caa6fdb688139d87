import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import type { Database } from "swytch";

function hash(password: string, salt: string): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    scrypt(password.normalize(), salt, 32, (error, key) => (error ? reject(error) : resolve(key))),
  );
}

export class AccountStore {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  /** False if the name is taken. */
  async add(name: string, password: string): Promise<boolean> {
    const salt = randomBytes(16).toString("hex");
    const stored = `${salt}:${(await hash(password, salt)).toString("hex")}`;
    return (await this.#db.sql`insert into accounts values (${name}, ${stored}) on conflict do nothing`.count()) > 0;
  }

  async accepts(name: string, password: string): Promise<boolean> {
    const row = await this.#db.sql<{ password_hash: string }>`select * from accounts where name = ${name}`.first();
    const [salt = "", expected] = row?.password_hash.split(":") ?? [];
    // An unknown name takes as long as a wrong password.
    const given = await hash(password, salt);
    return expected !== undefined && timingSafeEqual(given, Buffer.from(expected, "hex"));
  }
}
