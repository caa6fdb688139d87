import type { Database, Sql } from "swytch";
import { z } from "zod";
import type { NewUser, UpdateUser } from "../../spec/users.js";
import { hashPassword, isPassword } from "../passwords.js";
import { ProfileRow, profileColumns, type Viewer } from "./profile-columns.js";

export interface Account {
  id: number;
  email: string;
  username: string;
  bio: string;
  image: string;
  password_hash: string;
}

const Identified = ProfileRow.extend({ id: z.int() });
const keyOf = (email: string): string => email.normalize().toLowerCase();

/** A name or an address that is taken throws `UniqueViolationError`. */
export class UserStore {
  readonly #sql: Sql;

  constructor({ sql }: Database) {
    this.#sql = sql;
  }

  async add({ email, username, password }: z.output<typeof NewUser>): Promise<Account> {
    return this.#sql<Account>`
      insert into users (email, email_key, username, password_hash)
      values (${email}, ${keyOf(email)}, ${username}, ${await hashPassword(password)}) returning *`.one();
  }

  async logIn(email: string, password: string): Promise<Account | undefined> {
    const account = await this.#sql<Account>`select * from users where email_key = ${keyOf(email)}`.first();
    return (await isPassword(password, account?.password_hash)) ? account : undefined;
  }

  find(id: number): Promise<Account | undefined> {
    return this.#sql<Account>`select * from users where id = ${id}`.first();
  }

  async update(
    id: number,
    { email, username, password, bio, image }: z.output<typeof UpdateUser>,
  ): Promise<Account | undefined> {
    return this.#sql<Account>`
      update users set
        email = coalesce(${email ?? null}, email),
        email_key = coalesce(${email ? keyOf(email) : null}, email_key),
        username = coalesce(${username ?? null}, username),
        password_hash = coalesce(${password ? await hashPassword(password) : null}, password_hash),
        bio = coalesce(${bio === null ? "" : (bio ?? null)}, bio),
        image = coalesce(${image === null ? "" : (image ?? null)}, image)
      where id = ${id} returning *`.first();
  }

  profile(username: string, viewer: Viewer): Promise<z.output<typeof Identified> | undefined> {
    const sql = this.#sql;
    return sql`select id, ${profileColumns(sql, viewer)} from users where username = ${username}`
      .parse(Identified)
      .first();
  }

  async setFollowing(follower: number, followed: number, following: boolean): Promise<void> {
    if (following) await this.#sql`insert into follows values (${follower}, ${followed}) on conflict do nothing`;
    else await this.#sql`delete from follows where follower_id = ${follower} and followed_id = ${followed}`;
  }
}
