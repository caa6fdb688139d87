/**
 * The server's descriptor on which it is told to start, and reports in lines of JSON.
 * Node's own channel would give the server a `process.send`, which apps take for a process manager's.
 */
export const channel = 3;

export type Report = { readonly kind: "loaded" | "wrote"; readonly path: string } | { readonly kind: "started" };

/** From SIGTERM to SIGKILL. */
export const stopDeadlineMs = 1000;
