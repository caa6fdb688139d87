import { randomBytes } from "node:crypto";
import {
  type AuthenticationResult,
  createBearerToken,
  type Database,
  type RequestContext,
  validateBearerToken,
} from "swytch";

const lifetimeSeconds = 30 * 24 * 60 * 60;

export class Tokens {
  #secret = "";

  /** Unless a secret is given, one is made and kept in the database, so that tokens outlast a restart. */
  async load({ sql }: Database, given: string | undefined): Promise<void> {
    if (!given)
      await sql`insert into secrets values ('token', ${randomBytes(32).toString("hex")}) on conflict do nothing`;
    this.#secret = given ?? (await sql<{ value: string }>`select value from secrets where name = 'token'`.one()).value;
  }

  issue(userId: number): string {
    return createBearerToken(this.#secret, lifetimeSeconds, { sub: String(userId) });
  }

  check(ctx: RequestContext): AuthenticationResult {
    return validateBearerToken(ctx, { secret: this.#secret });
  }
}
