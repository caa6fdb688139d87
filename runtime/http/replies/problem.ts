import { STATUS_CODES } from "node:http";
import type { ProblemDocument, ValidationIssue } from "../../contract/problem.js";
import type { ReplyHeaders } from "./headers.js";
import { Reply } from "./reply.js";

/** A problem's members, or just its `detail`. The status fills in the rest. */
export type ProblemInput = string | (Partial<ProblemDocument> & { [member: string]: unknown });

/**
 * Throw this to answer with a problem from anywhere in a request.
 *
 * @example throw new HttpError(409, "That name is taken");
 */
export class HttpError extends Error {
  readonly status: number;
  readonly problem: ProblemInput;
  readonly headers: ReplyHeaders | undefined;

  constructor(status: number, problem: ProblemInput = {}, options: { headers?: ReplyHeaders; cause?: unknown } = {}) {
    super((typeof problem === "string" ? problem : problem.detail) ?? STATUS_CODES[status], options);
    this.name = "HttpError";
    this.status = status;
    this.problem = problem;
    this.headers = options.headers;
  }

  /** @internal */
  toReply(): Reply {
    return problemReply(this.status, this.problem, this.headers);
  }
}

export function problemReply<Status extends number>(
  status: Status,
  problem?: ProblemInput,
  headers?: ReplyHeaders,
): Reply<Status> {
  return new Reply("problem", status, problem, headers);
}

export function validationProblem(errors: readonly ValidationIssue[]): ProblemInput {
  return { detail: "The request is not valid.", errors: [...errors] };
}

/** A request that cannot be read: a 400 that says where and why. */
export function unreadable(source: ValidationIssue["in"], message: string): HttpError {
  return new HttpError(400, { detail: message, errors: [{ in: source, path: [], message }] });
}

/** Whether `body` can be the members of a problem. */
export function isProblemInput(body: unknown): body is ProblemInput | undefined {
  return (
    body === undefined ||
    typeof body === "string" ||
    (typeof body === "object" && body !== null && !Array.isArray(body))
  );
}

export function completeProblem(status: number, input: ProblemInput | undefined): ProblemDocument {
  // An Error's own fields could reveal anything; its message is what the author meant to pass on.
  const members =
    typeof input === "string" ? { detail: input } : input instanceof Error ? { detail: input.message } : input;
  const {
    type = "about:blank",
    title = STATUS_CODES[status] ?? "Error",
    status: _given,
    ...others
  }: Partial<ProblemDocument> = members ?? {};
  return { type, title, status, ...others };
}
